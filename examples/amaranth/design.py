"""A blinker for the iCEBreaker, in Amaranth. docs/generators.md says how to build it."""

import sys

from amaranth import Elaboratable, Module, Signal
from amaranth.build import Attrs, Clock, Pins, PinsN, Resource
from amaranth.lib import io
from amaranth.vendor import LatticeICE40Platform


class Board(LatticeICE40Platform):
    device = "iCE40UP5K"
    package = "SG48"
    default_clk = "clk"
    connectors = []
    # The pins are from icebreaker.pcf in icebreaker-fpga/icebreaker-verilog-examples.
    resources = [
        Resource("clk", 0, Pins("35", dir="i"), Clock(12e6), Attrs(GLOBAL=True)),
        Resource("led", 0, PinsN("11", dir="o")),
    ]


class Blinker(Elaboratable):
    def elaborate(self, platform):
        m = Module()
        m.submodules.led = led = io.Buffer("o", platform.request("led", dir="-"))
        count = Signal(24)
        m.d.sync += count.eq(count + 1)
        m.d.comb += led.o.eq(count[23])
        return m


if "--sources" in sys.argv:
    Board().build(Blinker(), do_build=False).extract("build/generated")
else:
    Board().build(Blinker())
