"""Drives the real window with mouse and key events, as a user would."""

from contextlib import contextmanager

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QKeySequence, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFileDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QWidget,
)

from loopwright_app.plots.canvas import Canvas

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def plain(title):
    return title.replace("&", "").removesuffix("…")


class Driver:
    """Points are in a plot's own values and pixels in its sketch; both are complex, x + jy."""

    def __init__(self, window):
        self.window, self.document, self.workspace = window, window.document, window.workspace

    @property
    def design(self):
        return self.document.design

    @property
    def analysis(self):
        return self.document.analysis

    @property
    def headline(self):
        return self.window.status.margins.text()

    @property
    def advice(self):
        return self.window.status.advice.text()

    def settle(self):
        for _ in range(4):  # a change of layout can take several rounds
            QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def screenshot(self, path):
        self.settle()
        self.window.grab().save(str(path))

    def named(self, name, kind=QWidget):
        """The visible widget with this accessible name, or the button with this text."""
        self.settle()
        for widget in (QApplication.activeModalWidget() or self.window).findChildren(kind):
            caption = plain(widget.text()).strip() if isinstance(widget, QAbstractButton) else None
            if widget.isVisible() and name in (widget.accessibleName(), caption):
                return widget
        raise LookupError(f"Nothing visible is called {name!r}")

    def canvas(self, name):
        self.settle()
        return next(c for c in self.window.findChildren(Canvas) if c.name == name and c.isVisible())

    def labels(self, canvas):
        """The texts that found room on a plot."""
        return [label.text for label, _ in self.canvas(canvas).sketch.placed_labels]

    def grip(self, canvas, name, index=0):
        """The pixel of a marker, by the name of its grip."""
        spots = self.canvas(canvas).sketch.spots
        return [spot.pixel for spot in spots if spot.grip.name == name][index]

    def pixel(self, canvas, point):
        return self.canvas(canvas).frame.pixel(complex(point))

    def press(self, canvas, pixel):
        self._held = self.canvas(canvas)
        self._mouse(self._held, QEvent.Type.MouseButtonPress, pixel, LEFT, LEFT)

    def move(self, pixel, modifiers=PLAIN):
        self._mouse(self._held, QEvent.Type.MouseMove, pixel, NO_BUTTON, LEFT, modifiers)

    def release(self):
        self._mouse(self._held, QEvent.Type.MouseButtonRelease, self._last, LEFT, NO_BUTTON)

    def hover(self, canvas, pixel):
        self._mouse(self.canvas(canvas), QEvent.Type.MouseMove, pixel, NO_BUTTON, NO_BUTTON)

    def drag(self, canvas, start, end, modifiers=PLAIN, moves=3):
        """From one pixel to another."""
        self.press(canvas, start)
        for step in range(1, moves + 1):
            self.move(start + (end - start) * step / moves, modifiers)
        self.release()

    def right_click(self, canvas, pixel, title):
        target = self.canvas(canvas)
        at = target.position_of(pixel).toPoint()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, target.mapToGlobal(at))
        QApplication.sendEvent(target.viewport(), event)
        self._pick(QApplication.activePopupWidget(), [title])

    def menu(self, name, *titles):
        """Open a menu of the menu bar and click down through these titles."""
        menu = self.window.menus[name]
        menu.popup(self.window.mapToGlobal(self.window.rect().topLeft()))
        self._pick(menu, titles)

    def option(self, view, *titles):
        """The same for the options menu of a view's pane."""
        menu = self.window.plots.panes[view].options
        menu.popup(self.window.mapToGlobal(self.window.rect().topLeft()))
        self._pick(menu, titles)

    def click(self, widget):
        widget = self.named(widget, QAbstractButton) if isinstance(widget, str) else widget
        at = widget.rect().center()
        at.setX(min(at.x(), 8))  # a check box takes clicks on its box and text only
        QTest.mouseClick(widget, LEFT, pos=at)
        self.settle()

    def type(self, field, text, *, enter=True):
        field = self.named(field, QLineEdit) if isinstance(field, str) else field
        field.setFocus()
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        if text.isascii():
            QTest.keyClicks(field, text)
        else:
            QApplication.clipboard().setText(text)
            QTest.keySequence(field, QKeySequence(QKeySequence.StandardKey.Paste))
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)
        self.settle()

    def choose(self, dropdown, title):
        """Pick the first entry of a list that starts with `title`."""
        box = self.named(dropdown) if isinstance(dropdown, str) else dropdown
        index = box.findText(title, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0, title
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(index, 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self._activate()

    def keys(self, sequence):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(sequence))
        self.settle()

    @contextmanager
    def answering(self, *answers):
        """Answer the modal dialogs that open within, in turn, and yield the messages they show.

        An answer is a path for a file dialog, a button's title, or a function of the dialog.
        """
        waiting, shown, faults, answered = list(answers), [], [], []

        def answer():
            dialog = QApplication.activeModalWidget()
            if dialog is None or (answered and dialog is answered[-1]):
                return
            answered.append(dialog)
            if isinstance(dialog, QMessageBox):
                shown.append(dialog.text())
            # From a timer of its own, so that an answer may open the next dialog.
            QTimer.singleShot(0, lambda: respond(dialog))

        def respond(dialog):
            try:
                self._answer(dialog, waiting.pop(0))
            except Exception as error:
                faults.append(error)
                dialog.reject()

        timer = QTimer(interval=5, timeout=answer)
        timer.start()
        try:
            yield shown
        finally:
            timer.stop()
        self._activate()
        assert not faults, (faults, shown)
        assert not waiting, f"No dialog opened for {waiting}"

    def _answer(self, dialog, answer):
        if callable(answer):
            answer(dialog)
        elif isinstance(dialog, QFileDialog):
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(answer))
            dialog.accept()
        else:
            buttons = dialog.findChildren(QAbstractButton)
            QTest.mouseClick(next(b for b in buttons if plain(b.text()) == answer), LEFT)

    def _pick(self, menu, titles):
        assert isinstance(menu, QMenu), "No menu opened"
        offered = {plain(action.text()): action for action in menu.actions()}
        if titles[0] not in offered:
            menu.close()
            raise LookupError(f"{titles[0]!r} is not among {list(offered)}")
        action = offered[titles[0]]
        if len(titles) > 1:
            menu.setActiveAction(action)
            QTest.keyClick(menu, Qt.Key.Key_Right)
            self._pick(action.menu(), titles[1:])
        else:
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            self._activate()

    def _activate(self):
        """Without a window manager, nothing hands the keyboard back after a pop-up."""
        if QApplication.activeModalWidget() is None and self.window.isVisible():
            self.window.activateWindow()
        self.settle()

    def _mouse(self, canvas, kind, pixel, button, buttons, modifiers=PLAIN):
        self._last = pixel
        at = canvas.position_of(pixel)
        screen = QPointF(canvas.viewport().mapToGlobal(at))
        event = QMouseEvent(kind, at, screen, button, buttons, modifiers)
        QApplication.sendEvent(canvas.viewport(), event)
        self.settle()
