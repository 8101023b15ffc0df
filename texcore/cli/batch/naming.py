"""What a photo's result is called. A name of our choosing is a free one, unless a run is resumed or overwrites."""

import argparse
import os
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from ...catalogue import Tool
from ...files import compaction_archive
from ...files.atomic import new_folder, numbered
from ...files.formats import named_by
from ..flags import command_name
from ..jobs import Job, outputs_of
from ..sets import MapSet
from .record import Record

_OWN_SUFFIXES = {"selection": ".png", "volume": ".tif", "compaction": compaction_archive.SUFFIX}


@dataclass
class Namer:
    """Makes the job for a photo, wherever its result goes."""

    tool: Tool
    flags: argparse.Namespace
    record: Record
    is_batch: bool = False
    namesakes: frozenset[Path] = frozenset()  # photos such as a.jpg and a.heic, whose results lie together
    sets: dict[Path, tuple[MapSet, ...]] = field(default_factory=dict)  # what each photo is worked with

    def named(self, photo: Path, result: Path) -> Job:
        keeps_suffix = photo in self.namesakes and not self._suffix
        sets = self.sets[photo]
        job = Job(
            photo, outputs_of(self.tool, self.flags, sets, result, keeps_suffix=keeps_suffix), self.is_batch, sets
        )
        return job._replace(finished=self.record.finished(job)) if self.flags.resume else job

    def within(self, photo: Path, folder: Path) -> Job:
        if self._suffix:
            return self.named(photo, folder / (self._stem(photo) + self._suffix))
        return self.named(photo, folder / (photo.name if named_by(photo) else f"{photo.name}.png"))

    def beside(self, photo: Path) -> Job:
        suffix = self._suffix or (photo.suffix if named_by(photo) else ".png")
        names = numbered(photo.parent / f"{self._stem(photo)}.{command_name(self.tool)}{suffix}")
        jobs = [self.named(photo, next(names))]
        while any(map(os.path.lexists, jobs[-1].outputs.derived)):
            jobs.append(self.named(photo, next(names)))
        begun = [job for job in jobs if job.finished]
        return begun[-1] if begun else jobs[0] if self.flags.overwrite else jobs[-1]

    def below(self, photos: list[Path], source: Path, folder: Path) -> list[Job]:
        """The jobs for a folder's photos. A set that has a folder of its own there gets one among the results."""
        return [self.within(photo, folder / photo.parent.relative_to(source)) for photo in photos]

    def in_own_folder(self, photos: list[Path], parent: Path) -> list[Job]:
        first = parent / command_name(self.tool)
        earlier = list(takewhile(os.path.lexists, numbered(first))) if self.flags.resume else []
        for folder in reversed(earlier):
            jobs = self.below(photos, parent, folder)
            if any(job.finished for job in jobs):
                return jobs
        folder = first if self.flags.overwrite else new_folder(first)
        return self.below(photos, parent, folder)

    @property
    def _suffix(self) -> str:
        """Of a result that is no picture like its photo."""
        return _OWN_SUFFIXES.get(self.tool.result_with(vars(self.flags)), "")

    def _stem(self, photo: Path) -> str:
        return photo.name if photo in self.namesakes and self._suffix else photo.stem
