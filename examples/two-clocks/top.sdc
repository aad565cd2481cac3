create_clock -period [expr 1000.0 / 12] [get_ports osc]
create_clock -period 20 [get_ports adc_clk]

# The ADC's data change from 2 to 9 ns after its clock rises.
set_input_delay -clock adc_clk -min 2 [get_ports adc_data*]
set_input_delay -clock adc_clk -max 9 [get_ports adc_data*]

# The DAC needs 4 ns of setup and 1 ns of hold, against the clock that we send it.
create_generated_clock -name dac_clk -source [get_nets clk] -divide_by 1 -invert [get_ports dac_clk]
set_output_delay -clock dac_clk -max 4 [get_ports dac_data*]
set_output_delay -clock dac_clk -min -1 [get_ports dac_data*]

# The handshake leaves mean two cycles to cross. One is plenty.
set_max_delay 20 -datapath_only -from [get_cells mean*] -to [get_clocks clk]
