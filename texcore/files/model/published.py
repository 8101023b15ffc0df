"""The models that others have published: which files they are, and where they are kept."""

import hashlib
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from ...runtime.errors import InputError
from ..reading import reading

FOLDER_VARIABLE = "TEXCORE_MODEL"


@dataclass
class Published:
    """A file on Hugging Face's hub."""

    repository: str
    revision: str
    file_name: str
    size: int
    sha256: str

    @property
    def megabytes(self) -> str:
        return f"{self.size // 10**6} MB"

    @property
    def path(self) -> Path:
        """In the folder that the user has named, or else in Texcore's own."""
        if named := os.environ.get(FOLDER_VARIABLE):
            return Path(named) / self.file_name
        data = {
            "win32": os.environ.get("LOCALAPPDATA") or "~/AppData/Local",
            "darwin": "~/Library/Application Support",
        }.get(sys.platform, os.environ.get("XDG_DATA_HOME") or "~/.local/share")
        return Path(os.path.expanduser(data), "texcore", "model", self.file_name)

    def checked_bytes(self, path: Path) -> bytes:
        with reading(path) as stream:
            content = stream.read(self.size + 1)
            if hashlib.sha256(content).hexdigest() != self.sha256:
                raise InputError(f"it is damaged, or not the weights of {self.repository}.")
        return content


def version_of(path: Path) -> tuple[int, int]:
    """What changes when the file does."""
    with reading(path) as stream:
        status = os.fstat(stream.fileno())
    return status.st_size, status.st_mtime_ns


SEGMENTATION = Published(
    "facebook/sam2.1-hiera-tiny",
    "de431c4043854a71d8101e17995dfe596bf101a5",
    "model.safetensors",
    155_908_064,
    "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
)
LAMA = Published(
    "opencv/inpainting_lama",
    "aee6d22f0a13e5e35af1c9a1c3afd62841fc6f3f",
    "inpainting_lama_2025jan.onnx",
    92_591_623,
    "7df918ac3921d3daf0aae1d219776cf0dc4e4935f035af81841b40adcf74fdf2",
)
