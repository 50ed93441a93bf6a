# SPDX-License-Identifier: GPL-3.0-or-later
"""What every display has: a title, a legend, a status line, and a timer that notices stale data."""

from __future__ import annotations

import html
import statistics
import time
import weakref
from collections import deque
from typing import Any, Callable

from PyQt5 import QtCore, QtWidgets  # before pyqtgraph, which then takes this binding

import pyqtgraph

from .tap import Tap

LINE, DOT, RING, SQUARE = "━", "●", "○", "■"

REFRESH_MS = 100
_LEAST_STALE_SECONDS = 0.7  # so that stopped data show within a second
_SETTLING_SECONDS = 0.3  # for the frames that are on their way when a setting changes
_WARNINGS = ("Cannot", "Check", "Link down", "Not yet", "Stale")
_WARNING_STYLE = "color: #b00020; font-weight: bold"


def plain_label(text: str) -> QtWidgets.QLabel:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def show_status(label: QtWidgets.QLabel, line: str, title: str = "") -> None:
    label.setText(title + line)
    style = _WARNING_STYLE if line.startswith(_WARNINGS) else ""
    if style != label.styleSheet():
        label.setStyleSheet(style)


class Panel(QtWidgets.QWidget):
    """`redraw` is a block's method. It returns a line of status, or None if nothing is new."""

    def __init__(self, title: str, redraw: Callable[[], str | None], *taps: Tap) -> None:
        super().__init__()
        self._redraw, self._taps = weakref.WeakMethod(redraw), taps
        self._fresh_at: float | None = None
        self._gaps = deque([0.0], maxlen=5)  # between redraws, in seconds
        self._settled_at: float | None = None
        self._title, self._keys = title, dict[str, str]()
        self.heading = QtWidgets.QLabel()  # the legend stands here, where it can cover no data
        self.heading.setTextFormat(QtCore.Qt.TextFormat.RichText)
        self.heading.setWordWrap(True)
        self._write_heading()
        self.status = plain_label("Waiting for data")
        self.remark = plain_label("")
        self.plots = pyqtgraph.GraphicsLayoutWidget()
        self.plots.setBackground("w")
        self.plots.setMinimumSize(240, 140)
        self.plots.ci.setContentsMargins(4, 6, 8, 2)
        unhinted = QtWidgets.QSizePolicy.Policy.Ignored  # or a few displays outgrow the screen
        self.plots.setSizePolicy(unhinted, unhinted)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(2)
        layout.addWidget(self.heading)
        layout.addWidget(self.plots, stretch=1)
        layout.addWidget(self.status)
        layout.addWidget(self.remark)
        self.remark.hide()
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(REFRESH_MS)

    def add_plot(
        self, x_label: str, y_label: str, row: int = 0, column: int = 0, columns: int = 1
    ) -> Any:
        plot = self.plots.addPlot(row=row, col=column, colspan=columns)
        for side, label in (("bottom", x_label), ("left", y_label)):
            axis = plot.getAxis(side)
            axis.setTextPen("k")
            axis.enableAutoSIPrefix(False)
            axis.setLabel(label)
        plot.setMenuEnabled(False)
        plot.showGrid(x=True, y=True, alpha=0.2)
        return plot

    def add_line(self, plot: Any, name: str, colour: str, width: int = 2) -> Any:
        self.add_key(name, colour, LINE)
        return plot.plot(pen=pyqtgraph.mkPen(colour, width=width))

    def add_points(self, plot: Any, name: str, colour: str, size: int = 9) -> Any:
        self.add_key(name, colour, DOT)
        return plot.plot(pen=None, symbol="o", symbolSize=size, symbolBrush=colour, symbolPen=None)

    def add_key(self, name: str, colour: str, mark: str) -> None:
        words = html.escape(name).replace(" ", "&nbsp;").replace("-", "\N{NON-BREAKING HYPHEN}")
        self._keys[name] = f'<span style="color: {colour}">{mark}</span>&nbsp;{words}'
        self._write_heading()

    def remove_key(self, name: str) -> None:
        self._keys.pop(name, None)
        self._write_heading()

    def _write_heading(self) -> None:
        parts = [f"<b>{html.escape(self._title)}</b>", *self._keys.values()]
        self.heading.setText("&nbsp;&nbsp; ".join(parts))

    def say(self, remark: str) -> None:
        """A second line, which stays when the data goes stale."""
        self.remark.setText(remark)
        self.remark.show()

    def settle(self) -> None:
        """Draws nothing until the frames that met the last setting have passed."""
        self._settled_at = time.monotonic() + _SETTLING_SECONDS

    def refresh(self, now: float | None = None) -> None:
        now = time.monotonic() if now is None else now
        if self._settled_at is not None:
            for tap in self._taps:
                tap.take()
            self._settled_at = self._settled_at if now < self._settled_at else None
            return
        redraw = self._redraw()
        try:
            line = redraw() if redraw else None
        except Exception as error:  # PyQt would end the whole program
            show_status(self.status, f"Cannot draw this input: {error}")
            return
        mistake = next(filter(None, (tap.block.diagnosis() for tap in self._taps)), None)
        if mistake:
            show_status(self.status, f"Check the flowgraph: {mistake}.")
        elif line is not None:
            self._gaps.append(now - (self._fresh_at or now))
            self._fresh_at = now
            show_status(self.status, line)
        elif self._fresh_at is not None:
            age = now - self._fresh_at
            if age > max(_LEAST_STALE_SECONDS, 3 * statistics.median_high(self._gaps)):
                show_status(self.status, f"Stale: nothing new for {age:.0f} s")
