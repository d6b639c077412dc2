"""The command line of an offline scsynth, for the server that nanosynth embeds."""

import argparse

from nanosynth import _scsynth

OPTIONS: dict[str, str] = {
    "-a": "num_audio_bus_channels",
    "-b": "num_buffers",
    "-i": "num_input_bus_channels",
    "-m": "realtime_memory_size",
    "-n": "max_nodes",
    "-o": "num_output_bus_channels",
    "-w": "max_wire_bufs",
    "-z": "block_size",
}

parser = argparse.ArgumentParser(argument_default=argparse.SUPPRESS)
for flag, name in OPTIONS.items():
    parser.add_argument(flag, dest=name, type=int)
parser.add_argument("-U", dest="ugen_plugins_path")
parser.add_argument("-N", nargs=6)
parser.add_argument("-D", "-R", "-u", dest="unused")
options = vars(parser.parse_args())
del options["unused"]
score, _, output, rate, header_format, sample_format = options.pop("N")

_scsynth.world_nrt_render(score, output, int(rate), None, header_format, sample_format, **options)
