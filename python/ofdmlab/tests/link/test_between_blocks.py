# SPDX-License-Identifier: GPL-3.0-or-later
"""What makes a chain fast, brief tags and larger buffers, must not show from outside."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ofdmlab
from support import (
    WIFI,
    finish,
    frames_in,
    random_bytes,
    receiver,
    run_chain,
    sink_for,
    source_for,
    transmitter,
    wait_until,
)

PLAN = ofdmlab.Plan([4] * 48)
USUAL_SAMPLES = 8192  # in a buffer of GNU Radio's own size


def whole_link():
    amplifier = ofdmlab.Amplifier("limiter", 4)
    return [
        ofdmlab.framer(PLAN, 100, seal=True),
        ofdmlab.channel_draw(WIFI, ofdmlab.ChannelModel("exponential"), 25),
        ofdmlab.bit_power_loader(WIFI, "min-ber", total_bits=150),
        *transmitter(WIFI),
        ofdmlab.pa_nonlinearity(amplifier),
        ofdmlab.channel(WIFI),
        *receiver(WIFI, ofdmlab.clipping_receiver(WIFI, amplifier)),
    ]


class Rewriter(gr.sync_block):
    """Copies a stream, and builds each tag anew from its bytes."""

    def __init__(self, size):
        super().__init__("rewriter", [(np.uint8, (size,))], [(np.uint8, (size,))])
        self.set_tag_propagation_policy(gr.TPP_DONT)

    def work(self, inputs, outputs):
        outputs[0][:] = inputs[0]
        for tag in self.get_tags_in_window(0, 0, len(inputs[0])):
            value = pmt.deserialize_str(pmt.serialize_str(tag.value))
            self.add_item_tag(0, tag.offset, tag.key, value)
        return len(outputs[0])


def test_a_link_gives_the_same_where_each_block_must_parse_its_tags():
    data, apart = random_bytes(1200), []
    for block in whole_link():
        apart += [block, Rewriter(block.output_signature().sizeof_stream_item(0))]
    bits, tags = run_chain(data, *whole_link())
    parsed_bits, parsed_tags = run_chain(data, *apart[:-1])
    assert len(frames_in(tags)) == 12 and np.array_equal(bits, parsed_bits)
    np.testing.assert_equal(frames_in(tags), frames_in(parsed_tags))


def test_a_stock_block_beside_one_of_ours_gets_whole_tags():
    framer, encoder, graph = ofdmlab.framer(PLAN, 100), ofdmlab.encoder(), gr.top_block()
    beside, after = sink_for(framer), sink_for(encoder)
    graph.connect(source_for(framer, random_bytes(30_000)), framer, encoder, after)
    graph.connect(framer, beside)
    finish(graph)
    assert [frame["number"] for frame in frames_in(beside.tags())] == list(range(300))
    lengths = [pmt.to_long(tag.value) for tag in beside.tags() if str(tag.key) == "packet_len"]
    assert lengths == [800] * 300


def test_a_stock_block_after_the_amplifier_gets_whole_tags():
    amplifier = ofdmlab.pa_nonlinearity(ofdmlab.Amplifier())
    _, tags = run_chain(random_bytes(300), ofdmlab.framer(PLAN, 100), *transmitter(WIFI), amplifier)
    assert [list(frame["plan"]["bits"]) for frame in frames_in(tags)] == [[4] * 48] * 3


class Stalled(gr.basic_block):
    """Takes nothing, and notes the most samples that it was offered."""

    def __init__(self):
        super().__init__("stalled", [np.complex64], None)
        self.offered = 0

    def general_work(self, inputs, _outputs):
        self.offered = max(self.offered, len(inputs[0]))
        time.sleep(0.002)
        return 0


def backlog_of(writer, expected):
    source = blocks.null_source(writer.input_signature().sizeof_stream_item(0))
    reader, graph = Stalled(), gr.top_block()
    graph.connect(source, writer, reader)
    graph.start()
    wait_until(lambda: reader.offered >= expected - 1)
    time.sleep(0.1)
    graph.stop()
    graph.wait()
    return reader.offered


WRITERS = [lambda: ofdmlab.modulator(WIFI), lambda: ofdmlab.pa_nonlinearity(ofdmlab.Amplifier())]


@pytest.mark.parametrize("make", WRITERS)
def test_no_more_waits_for_a_slow_reader_than_in_a_usual_buffer(make, capfd):
    writer = make()
    for _ in range(2):  # a second start takes another path through GNU Radio
        assert backlog_of(writer, USUAL_SAMPLES) == USUAL_SAMPLES
    assert "buffer" not in capfd.readouterr().out


@pytest.mark.parametrize("setter, size", [("max", 1024), ("min", 32768)])
def test_the_users_own_buffer_size_holds(setter, size):
    writer = ofdmlab.modulator(WIFI)
    getattr(writer, f"set_{setter}_output_buffer")(0, size)
    assert backlog_of(writer, size) == size - 1


@pytest.mark.parametrize("make", WRITERS)
def test_a_reader_that_needs_more_than_a_usual_buffer_gets_it(make):
    writer, graph, sink = make(), gr.top_block(), blocks.vector_sink_c(20480)
    source = blocks.null_source(writer.input_signature().sizeof_stream_item(0))
    vectors = blocks.stream_to_vector(gr.sizeof_gr_complex, 20480)
    graph.connect(source, writer, vectors, blocks.head(8 * 20480, 3), sink)
    finish(graph)
    assert len(sink.data()) == 3 * 20480


def test_a_reader_that_tells_its_need_only_to_the_scheduler_is_not_starved():
    class Greedy(gr.basic_block):
        def __init__(self):
            super().__init__("greedy", [np.complex64], [np.complex64])
            self.offered = 0

        def forecast(self, noutput_items, ninputs):
            return [2 * USUAL_SAMPLES]

        def general_work(self, inputs, outputs):
            self.offered = len(inputs[0])
            return -1

    writer, reader, graph = ofdmlab.modulator(WIFI), Greedy(), gr.top_block()
    graph.connect(blocks.null_source(8 * WIFI.fft_len), writer, reader, blocks.null_sink(8))
    finish(graph)
    assert reader.offered >= 2 * USUAL_SAMPLES
