# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a live link, as a flowgraph.

    packets - [ARQ] - Link Transmitter - device
    packets - [ARQ] - Link Receiver ---- device
"""

from __future__ import annotations

import enum
import threading
import time
from types import TracebackType
from typing import Any

import pmt
from gnuradio import gr, ofdmlab

from . import modem
from .devices import kind_of
from .mailbox import Listener, Mailbox, bytes_of, entry, pdu_of, span_of
from .messages import ARQ_KINDS, ARQ_POLL, ARQ_REPLIES
from .own_echo import OwnEcho
from .pacing import LEAST_PACKET_BYTES, Pacing
from .settings import Settings

POLL_SECONDS = 0.01
FILLER = bytes(100)


class Arrival(enum.Enum):
    PACKET = enum.auto()  # delivered by the ARQ
    REPLY = enum.auto()  # this end's, to be sent once the packets before it are dealt with
    FRAME = enum.auto()  # from the other end, outside the ARQ
    QUESTION = enum.auto()  # an ARQ frame, although this end is one-way


class Station:
    """Runs within a `with` block, whose owner calls `poll` all the time."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.is_one_way = settings, settings.one_way
        self._graph, self._receiver = gr.top_block(), modem.make_receiver(settings)
        self._device = kind_of(settings)(self._graph, settings)
        self.pacing = Pacing(self._device)
        self._transmitter = modem.make_transmitter(
            settings, self.pacing.report_seconds, self._device.oversampling
        )
        self._arrivals, self._heard = Mailbox(), Mailbox()
        self._listeners: list[Listener] = []
        self._lock = threading.Lock()
        self._posted = self._last_short = self._fillers = 0
        self._last_fillers = self.pacing.frames_in(self._device.lead_out_seconds, len(FILLER))
        self._snr: Any = None
        self._has_replies = False
        self._arq: Any = None
        self._echo: OwnEcho | None = None
        self._ending: threading.Thread | None = None
        self._attach_device()
        if not self.is_one_way:
            self._close_loop()

    def _attach_device(self) -> None:
        settings = self.settings
        try:
            if settings.transmits:
                self._device.attach_sink(self._transmitter)
            outputs = self._device.listen() if settings.listens else []
        except RuntimeError as error:
            raise RuntimeError(f"cannot open the device {settings.device}: {error}") from None
        if not outputs:
            return
        self._device.join(outputs, self._receiver)
        self._listen(self._note_frame, self._receiver, "pdus", "failed")
        if settings.transmits and self._device.hears_itself:
            self._echo = OwnEcho(settings, self._receiver)
            self._device.join(outputs, self._echo.recorder)

    def _listen(self, handle: Any, block: Any, *ports: str) -> None:
        self._listeners.append(Listener(self._graph, handle, block, ports))

    def _close_loop(self) -> None:
        pacing = self.pacing
        if self.settings.role != "receive":
            modem.prepare_planning(self.settings.profile)
        self._arq = arq = ofdmlab.link_arq(
            self.settings.profile, pacing.burst, pacing.round_seconds
        )
        self._graph.msg_connect(arq, "reports", self._transmitter, "reports")
        self._graph.msg_connect(self._receiver, "pdus", arq, "from_link")
        self._listen(self._note_report, arq, "reports")
        self._listen(self._note_arq_output, arq, "delivered", "to_link")

    def _note_report(self, report: Any) -> None:
        self._snr = pmt.dict_ref(report, pmt.intern("snr"), self._snr or pmt.PMT_NIL)
        if pmt.dict_has_key(report, pmt.intern("good")):
            self._has_replies = True
            self.pacing.note_round(entry(report, "good"), entry(report, "lost"))

    def _note_arq_output(self, pdu: Any) -> None:
        payload = bytes_of(pdu)
        if not pmt.dict_has_key(pmt.car(pdu), pmt.intern("arq")):
            self._arrivals.put((Arrival.PACKET, payload))
        elif payload[0] in ARQ_REPLIES:
            self._arrivals.put((Arrival.REPLY, payload))
        else:
            self.pacing.note_frame(len(payload), payload[0] == ARQ_POLL)
            self._transmit(pdu, payload)

    def _note_frame(self, pdu: Any) -> None:
        metadata, payload, span = pmt.car(pdu), bytes_of(pdu), span_of(pdu)
        is_good = entry(metadata, "crc_ok")
        if self._echo and self._echo.is_echo(pdu, payload):
            return
        self._heard.offer(span)
        if self.settings.role == "receive":
            self._snr = pmt.dict_ref(metadata, pmt.intern("snr"), pmt.PMT_NIL)
        if is_good and payload[0] not in ARQ_KINDS:
            self._arrivals.offer((Arrival.FRAME, payload))
        elif is_good and self.is_one_way:
            self._arrivals.offer((Arrival.QUESTION, b""))

    def __enter__(self) -> Station:
        self._graph.start()
        if self.settings.transmits and self.is_one_way:
            # In these the receiver finds its gain.
            self._fillers = self.pacing.frames_in(self._device.lead_in_seconds, len(FILLER))
            for number in range(self._fillers):
                self.send_frame(FILLER)
                if number == 0:  # gr-soapy's sink may drop it, and all that follows without a pause
                    time.sleep(self._device.drain_seconds)
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._graph.stop()
        (self._ending.join if self._ending else self._graph.wait)()

    def _transmit(self, pdu: Any, payload: bytes) -> None:
        with self._lock:
            if self._echo:
                self._echo.note_sent(payload)
            self._posted += 1
            if len(payload) < LEAST_PACKET_BYTES:
                self._last_short = self._posted
            self._transmitter._post(pmt.intern("pdus"), pdu)

    def send_frame(self, payload: bytes) -> None:
        """Once, past the ARQ."""
        self._transmit(pdu_of(payload), payload)

    def send(self, packet: bytes) -> None:
        if self._arq:
            self._arq._post(pmt.intern("send"), pdu_of(packet))
        else:
            self.send_frame(packet)

    def poll(self, descriptor: int | None = None) -> list[tuple[Arrival, bytes]]:
        """What has arrived, after a short wait for that or for `descriptor` to be readable."""
        arrivals = self._arrivals.take(POLL_SECONDS, descriptor)
        if self.frames_sent > self._last_short:  # whose plan tells little of the channel
            self.pacing.note_plan(self._transmitter.plan_in_use(), self._has_replies)
        if self._arq:
            self._arq.set_bit_rate(self.pacing.burst_bit_rate)
        heard = self._heard.take()
        if self._device.gain_control:
            self._device.gain_control.update(heard, self._echoes(), self.pacing.report_seconds)
        return arrivals

    def _echoes(self) -> list[tuple[int, int]]:
        return self._echo.echoes() if self._echo else []

    def has_drained(self) -> bool:
        """Ends the flowgraph of a one-way sender, which pushes all that it holds out."""
        for _ in range(self._last_fillers):
            self.send_frame(FILLER)
        self._last_fillers = 0
        if not self._ending and self.frames_sent == self._posted:
            self._transmitter._post(
                pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
            )
            self._ending = threading.Thread(target=self._wait_for_end, daemon=True)
            self._ending.start()
        return self._ending is not None and not self._ending.is_alive()

    def _wait_for_end(self) -> None:
        self._graph.wait()
        time.sleep(self._device.drain_seconds)

    @property
    def completed(self) -> int:
        """Packets acknowledged or, one way, begun."""
        if self._arq:
            return int(self._arq.acknowledged())
        return max(self.frames_sent - self._fillers, 0)

    @property
    def frames_sent(self) -> int:
        return int(self._transmitter.frames_sent())

    @property
    def snr_db(self) -> float | None:
        """Per sample, from sender to receiver."""
        if self._snr is None or pmt.is_null(self._snr):
            return None
        return modem.snr_db_per_sample(self.settings.profile, pmt.f64vector_elements(self._snr))

    def diagnosis(self) -> str:
        control = self._device.gain_control
        if control and (clipping := control.clipping(self._echoes())):
            return str(clipping)
        return str((self._echo or self._receiver).diagnosis())
