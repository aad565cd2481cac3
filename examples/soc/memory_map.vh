// Where everything lives on the bus. firmware.s repeats these addresses.
`ifndef MEMORY_MAP_VH
`define MEMORY_MAP_VH

// RAM starts at address 0, where the CPU begins.
`define RAM_WORDS 1024

// A peripheral's register is at 0x1000_0000 + 64 * slot + 4 * index.
`define PERIPHERAL_PAGE 4'h1
`define SLOT_COUNT 10

`define SLOT_GPIO 0
`define SLOT_UART 1
`define SLOT_TIMER_0 2
`define SLOT_TIMER_1 3
`define SLOT_PWM 4
`define SLOT_CRC 5
`define SLOT_SPI 6
`define SLOT_RANDOM 7
`define SLOT_CIPHER 8
`define SLOT_CORDIC 9

`endif
