# Tests the CPU and every peripheral, reports on the UART, then echoes the UART and walks a light.
# The LEDs show the number of the running stage. A failure prints "FAIL" and that number, and stops.
# After a change: node assemble.js firmware.s firmware.hex

# Offsets from s0, following memory_map.vh.
.equ PERIPHERALS, 0x10000000
.equ RAM_BYTES, 4096
.equ GPIO_OUTPUT, 0x000
.equ GPIO_SET, 0x004
.equ GPIO_CLEAR, 0x008
.equ GPIO_TOGGLE, 0x00c
.equ GPIO_INPUT, 0x010
.equ UART_DATA, 0x040
.equ UART_STATUS, 0x044
.equ UART_DIVISOR, 0x048
.equ UART_LOOPBACK, 0x04c
.equ TIMER_0, 0x080
.equ TIMER_1, 0x0c0
.equ PWM_PERIOD, 0x100
.equ PWM_DUTY, 0x104
.equ CRC_DATA, 0x140
.equ CRC_RESTART, 0x144
.equ SPI_DATA, 0x180
.equ SPI_BUSY, 0x184
.equ SPI_DELAY, 0x188
.equ SPI_CONTROL, 0x18c
.equ RANDOM, 0x1c0
.equ CIPHER_HIGH, 0x200
.equ CIPHER_LOW, 0x204
.equ CIPHER_KEY, 0x208
.equ CIPHER_RUN, 0x20c
.equ CORDIC_ANGLE, 0x240
.equ CORDIC_COSINE, 0x244
.equ CORDIC_SINE, 0x248

# Offsets within a timer.
.equ COUNT, 0
.equ LIMIT, 4
.equ CONTROL, 8
.equ EXPIRED, 12

.equ UART_HAS_DATA, 1
.equ UART_IS_FULL, 2
.equ TIMER_RUNS, 1
.equ TIMER_REPEATS, 2
.equ SPI_SELECTS, 1
.equ SPI_LOOPS_BACK, 2

.equ CYCLES_PER_BIT, 4          # 3 Mbaud at 12 MHz, which keeps gate-level simulation short
.equ CYCLES_PER_STEP, 1500000   # the light moves eight times a second

.macro put register, value
        li      t0, \value
        sw      t0, \register(s0)
.endm

.macro stage number
        li      s1, \number
        sw      s1, GPIO_OUTPUT(s0)
.endm

# Checks a0.
.macro expect value
        li      t0, \value
        bne     a0, t0, fail
.endm

.macro check operation, left, right, value
        \operation a0, \left, \right
        expect  \value
.endm

.macro check_load operation, address, value
        \operation a0, \address
        expect  \value
.endm

# The branch must be taken for the first pair of registers, and not for the second.
.macro check_branch branch, left, right, other_left, other_right
        \branch \left, \right, 1f
        j       fail
1:      \branch \other_left, \other_right, fail
.endm

.macro wait_for register
1:      lw      t0, \register(s0)
        andi    t0, t0, 1
        beqz    t0, 1b
.endm

.macro wait_while register
1:      lw      t0, \register(s0)
        bnez    t0, 1b
.endm

.macro check_near register, value, tolerance
        lw      a0, \register(s0)
        li      t0, \value - \tolerance
        sub     a0, a0, t0
        li      t0, 2 * \tolerance
        bgtu    a0, t0, fail
.endm

start:  li      s0, PERIPHERALS
        put     UART_DIVISOR, CYCLES_PER_BIT
        li      s2, 0x12345678
        li      s3, -100
        li      s4, 7

        stage   1                               # branches first: every later check relies on them
        check_branch beq, s2, s2, s2, s3
        check_branch bne, s2, s3, s3, s3
        check_branch blt, s3, s4, s4, s3
        check_branch bge, s4, s4, s3, s4
        check_branch bltu, s4, s3, s3, s4
        check_branch bgeu, s3, s4, s4, s3

        stage   2                               # jumps and upper immediates
        jal     a0, 2f
link:   j       fail
2:      expect  link
        jalr    a0, 2f + 4(zero)
second_link:
2:      j       fail
        expect  second_link
here:   auipc   a0, 0x80000
        expect  here + 0x80000000
        lui     a0, 0xfffff
        srai    a0, a0, 12
        expect  -1

        stage   3                               # arithmetic with an immediate
        check   addi, s3, -2000, -2100
        check   slti, s3, 5, 1
        check   sltiu, s3, 5, 0
        check   xori, s2, -1, 0xedcba987
        check   ori, s2, 0x70f, 0x1234577f
        check   andi, s2, 0x0f0, 0x70
        check   slli, s2, 12, 0x45678000
        check   srli, s3, 24, 0xff
        check   srai, s3, 2, -25
        addi    zero, s4, 1
        sub     a0, s4, s4
        bnez    a0, fail

        stage   4                               # arithmetic on registers
        check   add, s2, s3, 0x12345614
        check   sub, s4, s3, 107
        check   slt, s4, s3, 0
        check   sltu, s4, s3, 1
        check   xor, s2, s3, 0xedcba9e4
        check   or, s3, s4, -97
        check   and, s2, s3, 0x12345618
        check   sll, s2, s4, 0x1a2b3c00
        check   srl, s3, s4, 0x01ffffff
        check   sra, s3, s4, -1

        stage   5                               # loads and stores
        li      sp, RAM_BYTES - 4
        sw      s2, 0(sp)
        sw      s2, -4(sp)
        sb      s3, 1(sp)
        sh      s3, -2(sp)
        fence
        check_load lw, 0(sp), 0x12349c78
        check_load lw, -4(sp), 0xff9c5678
        check_load lb, 1(sp), -100
        check_load lbu, 1(sp), 0x9c
        check_load lb, 3(sp), 0x12
        check_load lh, -2(sp), -100
        check_load lhu, 0(sp), 0x9c78

        stage   6                               # multiplication and division
        check   mul, s2, s3, 0xe38e3920
        check   mulh, s2, s3, -8
        check   mulhsu, s3, s3, -100
        check   mulhu, s3, s3, -200
        check   div, s3, s4, -14
        check   divu, s3, s4, 0x24924916
        check   rem, s3, s4, -2
        check   remu, s2, s4, 5
        check   div, s3, zero, -1

        stage   7                               # control registers and traps
        csrw    mscratch, s2
        csrrsi  zero, mscratch, 7
        csrrc   zero, mscratch, s3
        csrr    a0, mscratch
        expect  0x63
        csrr    a1, cycle
        csrr    a0, cycle
        check   sub, a0, a1, 2
        la      t0, trap
        csrw    mtvec, t0
        ecall
        expect  11
        ebreak
        expect  3
        .word   0                               # an illegal instruction
        expect  2

        stage   8                               # GPIO
        put     GPIO_SET, 0xf0
        put     GPIO_CLEAR, 0x30
        put     GPIO_TOGGLE, 0x41
        check_load lw, GPIO_OUTPUT(s0), 0x89

        stage   9                               # timers: one stops, one repeats
        put     TIMER_0 + LIMIT, 20
        put     TIMER_1 + LIMIT, 12
        put     TIMER_0 + CONTROL, TIMER_RUNS
        put     TIMER_1 + CONTROL, TIMER_RUNS | TIMER_REPEATS
        check_load lw, TIMER_0 + EXPIRED(s0), 0
        wait_for TIMER_0 + EXPIRED
        check_load lw, TIMER_0 + CONTROL(s0), 0
        wait_for TIMER_1 + EXPIRED
        check_load lw, TIMER_1 + CONTROL(s0), TIMER_RUNS | TIMER_REPEATS
        sw      zero, TIMER_1 + CONTROL(s0)

        stage   10                              # CRC-32 of "123456789", the customary check value
        sw      s4, CRC_DATA(s0)
        sw      zero, CRC_RESTART(s0)
        li      a0, '1'
        li      a1, '9'
2:      sw      a0, CRC_DATA(s0)
        addi    a0, a0, 1
        ble     a0, a1, 2b
        check_load lw, CRC_DATA(s0), 0xcbf43926

        stage   11                              # random numbers
        put     RANDOM, 2463534242
        lw      a0, RANDOM(s0)
        check_load lw, RANDOM(s0), 723471715

        stage   12                              # Speck64/128, on its designers' test vector
        put     CIPHER_KEY, 0x03020100
        put     CIPHER_KEY, 0x0b0a0908
        put     CIPHER_KEY, 0x13121110
        put     CIPHER_KEY, 0x1b1a1918
        put     CIPHER_HIGH, 0x3b726574
        put     CIPHER_LOW, 0x7475432d
        sw      zero, CIPHER_RUN(s0)
        wait_while CIPHER_RUN
        check_load lw, CIPHER_HIGH(s0), 0x8c6fa548
        check_load lw, CIPHER_LOW(s0), 0x454e028b

        stage   13                              # the cosine and sine of -30 degrees
        put     CORDIC_ANGLE, -5461
        wait_while CORDIC_ANGLE
        check_near CORDIC_COSINE, 14189, 6
        check_near CORDIC_SINE, -8192, 6

        stage   14                              # SPI, looped back
        put     SPI_DELAY, 1
        put     SPI_CONTROL, SPI_LOOPS_BACK
        li      a0, 0x96
        call    exchange
        expect  0x96

        stage   15                              # UART, looped back
        put     UART_LOOPBACK, 1
        put     UART_DATA, 0xa7
        wait_for UART_STATUS
        check_load lw, UART_DATA(s0), 0xa7
        check_load lw, UART_STATUS(s0), 0
        sw      zero, UART_LOOPBACK(s0)

        stage   16                              # PWM, left running
        put     PWM_DUTY, 10
        put     PWM_DUTY + 4, 25
        put     PWM_DUTY + 8, 50
        put     PWM_DUTY + 12, 90
        put     PWM_PERIOD, 100
        check_load lw, PWM_DUTY + 8(s0), 50

# The report ends with what the pins say: the switches, and an SPI device's answer to 0x9f.
        la      a1, passed
        call    print
        lw      a1, GPIO_INPUT(s0)
        call    print_byte
        put     SPI_CONTROL, SPI_SELECTS
        li      a0, 0x9f
        call    exchange
        sw      zero, SPI_CONTROL(s0)
        mv      a1, a0
        call    print_byte
        li      a0, '\n'
        call    send

        put     TIMER_0 + LIMIT, CYCLES_PER_STEP - 1
        put     TIMER_0 + CONTROL, TIMER_RUNS | TIMER_REPEATS
        li      s1, 0x40
idle:   lw      t0, UART_STATUS(s0)
        andi    t0, t0, UART_HAS_DATA
        beqz    t0, 2f
        lw      a0, UART_DATA(s0)
        call    send
2:      lw      t0, TIMER_0 + EXPIRED(s0)       # still set from stage 9, so the first step is at once
        beqz    t0, idle
        sw      zero, TIMER_0 + EXPIRED(s0)
        srli    t0, s1, 7
        slli    s1, s1, 1
        or      s1, s1, t0
        andi    s1, s1, 0xff
        sw      s1, GPIO_OUTPUT(s0)
        j       idle

fail:   sw      zero, UART_LOOPBACK(s0)
        la      a1, failed
        call    print
        mv      a1, s1
        call    print_byte
        li      a0, '\n'
        call    send
stop:   j       stop

# Returns the trap's cause in a0, and resumes after the instruction that trapped.
trap:   csrr    a0, mcause
        csrr    t0, mepc
        addi    t0, t0, 4
        csrw    mepc, t0
        mret

# Exchanges a0 over SPI.
exchange:
        sw      a0, SPI_DATA(s0)
        wait_while SPI_BUSY
        lw      a0, SPI_DATA(s0)
        ret

# Sends a0 on the UART.
send:   lw      t0, UART_STATUS(s0)
        andi    t0, t0, UART_IS_FULL
        bnez    t0, send
        sw      a0, UART_DATA(s0)
        ret

# Sends the string at a1.
print:  mv      t1, ra
2:      lbu     a0, 0(a1)
        beqz    a0, 3f
        call    send
        addi    a1, a1, 1
        j       2b
3:      jr      t1

# Sends a space, then the byte a1 in hexadecimal.
print_byte:
        mv      t1, ra
        li      a0, ' '
        call    send
        srli    a0, a1, 4
        lbu     a0, digits(a0)
        call    send
        andi    a0, a1, 15
        lbu     a0, digits(a0)
        call    send
        jr      t1

passed: .asciz  "PASS"
failed: .asciz  "FAIL"
digits: .ascii  "0123456789abcdef"

# Fill the RAM, so that no word of it is undefined.
        .org    RAM_BYTES
