"""Ways to damage a good input, and what a reader's refusal must look like."""

import copy
import io
import re
import zipfile

from hypothesis import settings
from hypothesis import strategies as st

from planner.model import InputError

odd_text = st.text(max_size=4) | st.sampled_from(["D", "A", "\ud800", "\0", ""])
NUMBERS = ("", "0", "-1", "1", "2", "0.00001", "999999999", "1e999", "1e-320", "nan", "9" * 400)


def examples(count):
    """So many in the suite, and twenty times as many under the profile "thorough"."""
    return settings(max_examples=count * settings().max_examples // 100)


def read_or_refuse(read, *arguments, **options):
    """None for a refusal, which must be printable and say more than what is wrong."""
    try:
        return read(*arguments, **options)
    except InputError as error:
        assert str(error).encode()
        assert all(fault.place and fault.cause and fault.remedy for fault in error.faults)
        assert error.faults or re.search(r"[.:] \S|, such as", error.headline), "A cause needs its remedy."
        return None


def _containers(data):
    if isinstance(data, dict | list):
        yield data
        for part in data.values() if isinstance(data, dict) else data:
            yield from _containers(part)


def damaged_data(original, fields=(), numbers=()):
    """With up to three values added, replaced or removed. `fields` and `numbers` are worth trying."""
    keys = st.sampled_from([*fields, ""]) | odd_text
    leaves = st.none() | st.booleans() | st.integers(-2, 3) | st.sampled_from([10**400, *numbers])
    values = st.recursive(
        leaves | st.floats() | odd_text,
        lambda inner: st.lists(inner, max_size=4) | st.dictionaries(keys, inner, max_size=3),
        max_leaves=6,
    )
    return _damaged_data(original, keys, st.sampled_from(numbers) | values if numbers else values)


@st.composite
def _damaged_data(draw, original, keys, values):
    data = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 3))):
        holders = list(_containers(data))
        holder = holders[draw(st.integers(0, len(holders) - 1))]
        spots = list(holder) if isinstance(holder, dict) else list(range(len(holder)))
        action = draw(st.sampled_from(["add", "replace", "remove"])) if spots else "add"
        if action == "remove":
            del holder[draw(st.sampled_from(spots))]
        elif action == "replace":
            holder[draw(st.sampled_from(spots))] = draw(values)
        elif isinstance(holder, dict):
            holder[draw(keys)] = draw(values)
        else:
            holder.append(draw(values))
    return data


@st.composite
def damaged_text(draw, original, words=()):
    """With up to three words, lines or tags replaced. `words` are worth trying."""
    pieces = re.split(draw(st.sampled_from([r"([\w.]+)", r"(?<=\n)", r"(?<=>)(?=<)"])), original)
    others = st.sampled_from([*NUMBERS, *words]) | st.sampled_from(pieces) | st.text()
    for _ in range(draw(st.integers(1, 3))):
        pieces[draw(st.integers(0, len(pieces) - 1))] = draw(others)
    return "".join(pieces)


@st.composite
def damaged_bytes(draw, original):
    """With up to three bytes changed, and now and then cut short."""
    content = bytearray(original)
    in_use = [at for at, byte in enumerate(original) if byte]  # most of a small database is zeros
    for _ in range(draw(st.integers(1, 3))):
        content[in_use[draw(st.integers(0, len(in_use) - 1))]] = draw(st.integers(0, 255))
    return bytes(content[: draw(st.sampled_from([None] * 8 + [len(content) // 2, -1]))])


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)  # undated, so always the same
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
