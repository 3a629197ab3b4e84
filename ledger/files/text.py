"""A text file's encoding and lines."""

import codecs
import re
from collections.abc import Iterator

from ledger.files import limits
from ledger.files.inputs import Input

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_KINDS_READ = "expected CSV, TSV, JSON, JSON Lines, xlsx, xls or ods"


class TextFile:
    def __init__(self, file: Input, encoding: str | None = None) -> None:
        self.file = file
        self.source = file.source
        self.encoding = encoding or _encoding(file)

    def lines(self) -> Iterator[str]:
        """Each line with its ending as \\n."""
        number = 0
        try:
            with self.file.path.open(encoding=self.encoding) as stream:
                while line := stream.readline(limits.LINE_CHARACTERS + 1):
                    number += 1
                    if len(line) > limits.LINE_CHARACTERS:
                        where = self.source._replace(row=number)
                        raise limits.exceeded(where, "characters in a line", limits.LINE_CHARACTERS)
                    # Files that were joined together have a byte order mark at each seam.
                    yield line.lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            raise self.undecodable() from None
        except LookupError:
            raise self.file.refusal(f"--encoding {self.encoding} is not a known text encoding") from None

    def read(self, characters: int = -1) -> str:
        try:
            with self.file.path.open(encoding=self.encoding) as stream:
                return stream.read(characters).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            raise self.undecodable() from None
        except LookupError:
            raise self.file.refusal(f"--encoding {self.encoding} is not a known text encoding") from None

    def undecodable(self) -> Exception:
        return self.file.refusal(f"not {self.encoding} text; save it as UTF-8, or name its --encoding")


def _encoding(file: Input) -> str:
    head = file.head()
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if b"\0" in head:
        for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if high_bytes.count(0) > len(high_bytes) * 0.8 and b"\0\0\0" not in head:
                return name
    if head.startswith(b"%PDF"):
        raise file.refusal(f"not a table, but a PDF; {_KINDS_READ}")
    if b"\0" in head:
        line = head[: head.index(0)].count(b"\n") + 1
        raise file.refusal(f"not a table, or damaged: line {line} holds a NUL character; {_KINDS_READ}")
    if re.match(rb"\s*<(?:\?xml|!doctype|html|table)", head, re.IGNORECASE):
        raise file.refusal(
            "a web page or XML, whatever its name; open it in a spreadsheet and save it as xlsx"
        )
    return _utf8_or_windows(file)


def _utf8_or_windows(file: Input) -> str:
    """The whole file decides, since its one accent may be in its last row."""
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    accents = strays = 0
    with file.path.open("rb") as stream:
        while chunk := stream.read(limits.MIB):
            text = decoder.decode(chunk, final=len(chunk) < limits.MIB)
            if not text.isascii():
                valid = text.encode(errors="ignore").decode()
                strays += len(text) - len(valid)
                accents += len(valid) - len(valid.encode("ascii", "ignore"))
    if strays and accents >= strays:
        raise file.refusal("mixes UTF-8 with another encoding; save it as UTF-8, or name its --encoding")
    return "cp1252" if strays else "utf-8"
