// Moves an ASCII letter 13 places along the alphabet, keeping its case. Other characters pass.
module rot13 (
    input      [7:0] plain,
    output reg [7:0] rotated
);
  wire [4:0] place = plain[4:0];
  wire is_letter;

  assign is_letter = plain[7:6] == 2'b01 && place >= 5'd1 && place <= 5'd26;

  always @* begin
    if (!is_letter) rotated = plain;
    else if (place <= 5'd13) rotated = plain + 8'd13;
    else rotated = plain - 8'd13;
  end
endmodule
