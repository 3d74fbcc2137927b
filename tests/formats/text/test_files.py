"""Files as people save, pack and name them."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import pickle
import sys
import tarfile
import zipfile

import pytest
from xopen import xopen

from hdag_graphdb.errors import HdagError
from hdag_graphdb.formats import files
from hdag_graphdb.formats.alignments import read_alignment, read_reference
from hdag_graphdb.formats.detect import read_placed, read_source
from hdag_graphdb.formats.statements import statements
from tests.formats.text.samples import (
    ALIGNMENTS,
    NEWICK,
    NEXUS,
    REFERENCES,
    ROWS,
    TREES,
    alignment_in,
    leaves,
    rows,
    save,
    trees_in,
)


def zstd(data):
    packed = io.BytesIO()
    with xopen(packed, "wb", format="zst", threads=0) as stream:
        stream.write(data)
    return packed.getvalue()


PACKERS = {"gz": gzip.compress, "xz": lzma.compress, "bz2": bz2.compress, "zst": zstd}
WAYS_TO_SAVE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", "\n\n") + " \n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    **{kind: lambda text, pack=pack: pack(text.encode()) for kind, pack in PACKERS.items()},
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_every_format_reads_the_same_however_it_is_saved(tmp_path, way):
    saved = WAYS_TO_SAVE[way]
    for text in TREES.values():
        assert trees_in(tmp_path, saved(text)) == trees_in(tmp_path, text)
    for text in ALIGNMENTS.values():
        assert rows(alignment_in(tmp_path, saved(text))) == ROWS
    for text in REFERENCES.values():
        assert read_reference(save(tmp_path, saved(text)))[1] == "ACGTACGTACGT"


def test_latin_1_is_announced_once(tmp_path, caplog):
    trees_in(tmp_path, NEWICK.encode("latin-1"), "10%")
    assert caplog.text.count("read as Latin-1") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_the_edges_of_chunks_do_not_matter(tmp_path, encoding):
    text = (NEXUS + NEWICK + "(d'x,'a'';b',\"c;\")").replace("\n", "\r\n")
    with files.open_input(save(tmp_path, text.encode(encoding))) as file:
        expected, chunks = (list(statements(file)), list(file.lines())), file.chunks
        assert expected[0][-1].text.endswith("(d'x,'a'';b',\"c;\")")
        for size in (1, 2, 3, 7):
            file.chunks = lambda size=size: chunks(size)
            assert (list(statements(file)), list(file.lines())) == expected


def test_standard_input_may_be_compressed_and_take_a_percent_burn_in(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"(a,b);(c,d);"))))
    assert [(place, leaves(tree)) for place, tree in read_placed("-", "50%")] == [
        ("standard input, tree 2", ["c", "d"])
    ]


@pytest.mark.parametrize("in_memory", [1000, 10])
def test_a_pipe_reads(monkeypatch, in_memory):
    monkeypatch.setattr(files, "_SPOOLED_IN_MEMORY", in_memory)
    reading, writing = os.pipe()
    os.write(writing, ALIGNMENTS["fasta"].encode())
    os.close(writing)
    try:
        assert rows(read_alignment(f"/dev/fd/{reading}")) == ROWS
    finally:
        os.close(reading)


def test_folders_and_patterns_expand_in_natural_order_without_hidden_files(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / ".git").mkdir()
    for name in ("t10", "t2", "more/t1", ".DS_Store", ".git/x"):
        save(tmp_path, "(a,b);", name)
    assert files.expand([tmp_path]) == [str(tmp_path / name) for name in ("more/t1", "t2", "t10")]
    assert files.expand([tmp_path / "t*"]) == [str(tmp_path / name) for name in ("t2", "t10")]
    assert len(list(read_source(tmp_path))) == 3


def test_missing_files_and_empty_folders_are_named(tmp_path):
    with pytest.raises(HdagError, match="absent: there is no such file"):
        list(read_source(tmp_path / "absent"))
    with pytest.raises(HdagError, match="the folder has no files"):
        list(read_source(tmp_path))
    with pytest.raises(HdagError, match="it is a folder"):
        read_alignment(tmp_path)


def tar_of(contents):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as tar:
        for name, data in contents.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            tar.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


def zip_of(contents):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [tar_of, zip_of, lambda contents: lzma.compress(tar_of(contents))])
def test_archives_are_read_like_folders(tmp_path, pack):
    contents = {"./r/1": b"(a,b);(b,a);", "r/._1": b"\0\5", "r/2.gz": gzip.compress(b"(x,y);(c,d);")}
    path = save(tmp_path, pack(contents))
    assert [(place, leaves(tree)) for place, tree in read_placed(path, 1)] == [
        (f"{path}:./r/1, tree 2", ["b", "a"]),
        (f"{path}:r/2.gz, tree 2", ["c", "d"]),
    ]
    with pytest.raises(HdagError, match=r"^\S+input:log: it is not a tree file"):
        trees_in(tmp_path, pack(contents | {"log": b"Run 1 of 2."}))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("size", [515, 1024, 1100, 1539])
def test_a_truncated_tar_is_refused(tmp_path, size):
    with pytest.raises(HdagError, match="tar archive cannot be read"):
        trees_in(tmp_path, tar_of({"1": b"(a,b);", "2": b"(c,d);"})[:size])


@pytest.mark.parametrize("kind", PACKERS)
def test_truncated_compressed_data_is_an_error(tmp_path, kind):
    packed = PACKERS[kind]("".join(f"(a{n},b);\n" for n in range(500)).encode())
    with pytest.raises(HdagError, match="truncated"):
        trees_in(tmp_path, packed[:-20])


@pytest.mark.parametrize("kind", PACKERS)
def test_joined_compressed_files_read_whole(tmp_path, kind):
    assert len(trees_in(tmp_path, PACKERS[kind](b"(a,b);") * 2)) == 2


@pytest.fixture
def small_allowance(monkeypatch):
    monkeypatch.setattr(files, "_ALWAYS_ALLOWED", 2 << 20)


@pytest.mark.parametrize("start", [b"(a,", b"#NEXUS [", b'{"tree": "', b"\n\x85\x01(", b"(a,b);"])
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda data: zip_of({"x": data})])
def test_a_bomb_is_refused_with_the_limit_and_the_setting(tmp_path, small_allowance, start, pack):
    with pytest.raises(HdagError, match=r"limit of 2 MB.*HDAG_MAX_UNPACKED_MB"):
        trees_in(tmp_path, pack(start + b"a" * (4 << 20)))


def test_the_setting_raises_the_limit(tmp_path, small_allowance, monkeypatch):
    packed = gzip.compress(b"(a," + b" " * (4 << 20) + b"b);")
    monkeypatch.setenv("HDAG_MAX_UNPACKED_MB", "5")
    assert leaves(*trees_in(tmp_path, packed)) == ["a", "b"]
    monkeypatch.setenv("HDAG_MAX_UNPACKED_MB", "5 GB")
    with pytest.raises(HdagError, match="whole number of megabytes"):
        trees_in(tmp_path, packed)


def test_repetitive_posteriors_and_alignments_are_no_bombs(tmp_path, small_allowance):
    tree = "(" + ",".join(f"sample{n}" for n in range(400)) + ");\n"
    posterior = lzma.compress(tree.encode() * 1000, preset=1)
    assert len(tree) * 1000 > 1000 * len(posterior)
    assert len(trees_in(tmp_path, posterior, 999)) == 1
    genomes = "".join(f">s{n}\n{'ACGTTGCA' * 2500}\n" for n in range(200))
    assert len(alignment_in(tmp_path, lzma.compress(genomes.encode(), preset=1)).names) == 200


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("\ufeff \n", "it is empty"),
        pytest.param(gzip.compress(b""), "it is empty", id="empty gzip"),
        pytest.param(gzip.compress(gzip.compress(b"(a,b);")), "compressed twice", id="gzip twice"),
        *((pickle.dumps({"a": 1}, protocol), "pickle.*to_protobuf_file") for protocol in (0, 2, 5)),
        *((text, "Give it as --alignment") for text in ALIGNMENTS.values()),
        (REFERENCES["genbank"], "GenBank.*--reference"),
        ("name,place\na,Peru\n", "not a tree file but text that starts 'name,place a,Peru'"),
        ("\n(a,b);\n(c,d);\n" + "\0" * 99, "line 4 has the control character '.x00'"),
        ('{"tree": {}, "root_sequence": {"nuc": "AC.T"}}', "'root_sequence' in it is not as Auspice"),
        pytest.param("(a,b);" + " " * 70_000 + "(a,\0\0);", "zero bytes", id="late zero bytes"),
        ("<!DOCTYPE html><html>", "XML or HTML"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary data"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ('{"nodes": {}}', "no Auspice v2 tree"),
        ('{"tree": {"name": "a', "JSON is truncated"),
        ("#NEXUS\nbegin trees;\n", "it has no trees"),
    ],
)
def test_a_file_without_trees_is_told_by_its_cause(tmp_path, content, cause):
    with pytest.raises(HdagError, match=rf"^\S+input: .*{cause}"):
        trees_in(tmp_path, content)


def test_a_blank_first_line_does_not_make_newick_a_protobuf(tmp_path):
    assert leaves(*trees_in(tmp_path, "\n((a,b),c);")) == ["a", "b", "c"]


def test_a_mat_of_many_zero_bytes_is_not_utf_16(tmp_path):
    (tree,) = trees_in(tmp_path, b'\n\x06(a,b);\x12\x00\x12\x00\x12\x00"\x00"\x00"\x00')
    assert list(tree.parents) == [-1, 0, 0]
