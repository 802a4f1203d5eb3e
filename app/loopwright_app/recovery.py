"""Unsaved work is copied to disk as it changes, and offered back after a crash."""

from __future__ import annotations

import uuid
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLockFile, QObject, QTimer

from loopwright import Design, InputError, load, save
from loopwright.formats.files import read_text, write_atomically
from loopwright_app.dialogs.prompts import ask, complain
from loopwright_app.storage import home

if TYPE_CHECKING:
    from loopwright_app.window import Window

DELAY_MS = 500


class Copy:
    """A design in the recovery folder. The lock tells a running window's from a dead one's."""

    def __init__(self, path: Path) -> None:
        self.path, self._origin = path, path.with_suffix(".origin")
        self._lock = QLockFile(str(path.with_suffix(".lock")))
        self._lock.setStaleLockTime(0)  # stale only when its process is gone

    def claim(self) -> bool:
        with suppress(OSError):  # writing will fail too, and say why
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def write(self, design: Design, origin: Path | None) -> None:
        self.claim()
        save(design, self.path)
        write_atomically(self._origin, str(origin.absolute()) if origin else "")

    @property
    def origin(self) -> Path | None:
        """The file that the design was opened from."""
        with suppress(InputError):
            if text := read_text(self._origin):
                return Path(text)
        return None

    def discard(self) -> None:
        for path in (self.path, self._origin):
            with suppress(OSError):
                path.unlink()
        self.release()


class Autosave(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._folder = home() / "recovery"
        self._copy = Copy(self._folder / f"{uuid.uuid4().hex}.loop")
        self._written: Design | None = None
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self.write)
        self._document.changed.connect(self._schedule)
        window.closed.connect(self._stop)

    def offer_recovery(self) -> None:
        """Ask about what crashed windows left, newest first, until one is taken."""
        left = [Copy(path) for path in self._folder.glob("*.loop")]
        orphans = [copy for copy in left if copy.claim()]
        for copy in sorted(orphans, key=lambda each: -each.path.stat().st_mtime):
            if not self._document.is_modified:
                self._offer(copy)
            copy.release()

    def write(self) -> None:
        unsaved = self._document.committed if self._document.is_modified else None
        if unsaved is self._written:
            return
        try:
            if unsaved is None:
                self._copy.discard()
            else:
                self._copy.write(unsaved, self._document.path)
            self._written = unsaved
        except InputError as error:
            self._document.refused.emit(f"Autosave failed, so save your work. {error}")

    def _offer(self, copy: Copy) -> None:
        name = copy.origin.name if copy.origin else "an untitled design"
        question = f"Loopwright stopped with unsaved changes to {name}. Recover them?"
        answer = ask(self._window, question, "Recover", "Discard", "Later")
        if answer == "Recover":
            try:
                self._document.open(load(copy.path), copy.origin, unsaved=True)
            except InputError as error:
                complain(self._window, str(error))
                return
            self.write()
        if answer == "Discard" or (answer == "Recover" and self._written is not None):
            copy.discard()

    def _schedule(self) -> None:
        if not (self._document.dragging or self._timer.isActive()):
            self._timer.start()

    def _stop(self) -> None:
        self._document.changed.disconnect(self._schedule)
        self._timer.stop()
        self._copy.discard()
