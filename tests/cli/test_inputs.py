"""sim-build on files as people have them: encoded, compressed, packed, in folders, and broken."""
import bz2
import gzip
import io
import lzma
import os
import select
import socket
import subprocess
import tarfile
import threading
import zipfile

from programs import ProgramTest

TRIPLES = ['<http://e/s> <http://e/p> "café €" .', '<http://e/s> <http://e/p> <http://e/o> .']
NTRIPLES = "".join(line + "\n" for line in TRIPLES)
TURTLE = '@prefix : <http://e/> .\n:s :p "café €", :o .\n'
RDFXML = """<?xml version="1.0" encoding="{encoding}"?>{doctype}
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/">
<rdf:Description rdf:about="http://e/s"><e:p>{text}</e:p><e:p rdf:resource="http://e/o"/></rdf:Description>
</rdf:RDF>
"""
MANY = "".join(f'<http://e/s{i}> <http://e/p> "{i * i}" .\n' for i in range(2000)).encode()


def rdfxml(encoding="UTF-8", doctype="", text="café €"):
    return RDFXML.format(encoding=encoding, doctype=doctype, text=text)


def zstd(data, *options):
    return subprocess.run(["zstd", "-c", *options], input=data, capture_output=True, check=True).stdout


COMPRESSORS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd}


def zip_of(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def tar_of(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


class InputTest(ProgramTest):
    def put(self, name, data):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return path

    def check_loads(self, name, data):
        with self.subTest(name=name, start=data[:20]):
            self.db.unlink(missing_ok=True)
            self.build(self.put(name, data))
            self.assertEqual(self.dump(), TRIPLES)


class Forms(InputTest):
    def test_marked_and_wide_encodings_are_read(self):
        for encoding, mark in [("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"),
                               ("utf-16-le", ""), ("utf-16-be", ""), ("utf-32-le", "\ufeff")]:
            for name, text in [("a.nt", NTRIPLES), ("a.ttl", TURTLE), ("a.rdf", rdfxml("UTF-16"))]:
                self.check_loads(name, (mark + text).replace("\n", "\r\n").encode(encoding))

    def test_rdfxml_may_declare_a_legacy_encoding(self):
        for encoding in ["ISO-8859-1", "windows-1252", "ISO-8859-15", "Shift_JIS"]:
            self.check_loads("a.rdf", rdfxml(encoding).encode(encoding, "xmlcharrefreplace"))

    def test_repeated_triples_count_once(self):
        self.check_loads("a.nt", NTRIPLES.encode() * 3)

    def test_compression_is_detected_and_may_have_several_members(self):
        data = NTRIPLES.encode()
        for compress in COMPRESSORS.values():
            self.check_loads("a.nt", compress(data[:31]) + compress(b"") + compress(data[31:]))
            self.check_loads("dump", compress(TURTLE.encode("utf-16")))
        self.check_loads("A.TTL.GZ", TURTLE.encode())
        self.check_loads("twice.nt.gz", gzip.compress(gzip.compress(data)) + bytes(100))

    def test_a_window_larger_than_the_budget_still_decompresses(self):
        self.build(self.put("a.nt.zst", zstd(NTRIPLES.encode(), "--long=27")), "--memory", "64M")
        self.assertEqual(self.dump(), TRIPLES)

    def test_archives_may_be_compressed_and_hold_compressed_members(self):
        members = {"é/one.nt.gz": gzip.compress(TRIPLES[0].encode()), "two": TRIPLES[1].encode(),
                   "README": b"Some triples.\n", "__MACOSX/._one.nt": b"\0\5\x16\7"}
        self.check_loads("a.zip", zip_of(members))
        self.check_loads("a.tar", tar_of(members))
        self.check_loads("a.tgz", gzip.compress(tar_of(members)))
        self.check_loads("nested", lzma.compress(tar_of({"inner.zip": zip_of(members)})))

    def test_a_named_pipe_is_read(self):
        pipe = self.folder / "pipe"
        os.mkfifo(pipe)
        writer = threading.Thread(target=pipe.write_bytes, args=[zip_of({"a.ttl": TURTLE})], daemon=True)
        writer.start()
        self.build(pipe)
        self.assertEqual(self.dump(), TRIPLES)

    def test_the_syntax_of_standard_input_is_detected(self):
        for text in [NTRIPLES, TURTLE, rdfxml()]:
            self.db.unlink(missing_ok=True)
            self.build("-", stdin=text)
            self.assertEqual(self.dump(), TRIPLES)

    def test_a_folder_gives_its_rdf_files_and_names_the_others(self):
        self.put("data/deep/er/one.NT", TRIPLES[0].encode())
        self.put("data/two", gzip.compress(b"PREFIX : <http://e/>\n:s :p :o ."))
        others = {"notes.md": b"# Notes\nSee <http://e/s>.\n", "index.html": b"<html>", "pom.xml": b"<?xml ?><a/>",
                  ".hidden.ttl": b"?", "letter.odt": zip_of({"manifest.rdf": rdfxml(text="not data")}),
                  "ask.rq": b"PREFIX : <http://e/>\nASK {\n  :s :p :o .\n  :a :b :c .\n}\n"}
        for name, data in others.items():
            self.put("data/" + name, data)
        (self.folder / "data/deep/loop").symlink_to("..")
        (self.folder / "data/dangling.nt").symlink_to("nowhere")
        warnings = self.build("data").stderr
        self.assertEqual(self.dump(), TRIPLES)
        for name in [*others, "loop", "dangling.nt"]:
            self.assertIn(name + ": passed over", warnings)

    def test_a_given_format_does_not_change_which_files_are_rdf(self):
        self.put("data/README", b"Some triples.\nThey are free to use.\n")
        for syntax, text in [("ntriples", NTRIPLES), ("nquads", NTRIPLES),
                             ("turtle", '<http://e/s> <http://e/p> "café €", <http://e/o> .')]:
            self.db.unlink(missing_ok=True)
            self.put("data/part-1", text.encode())
            self.assertIn("README: passed over", self.build("data", "--format", syntax).stderr)
            self.assertEqual(self.dump(), TRIPLES)

    def test_each_member_has_its_own_blank_nodes_and_base(self):
        archive = self.put("a.zip", zip_of({"x.ttl": "_:b <http://e/p> <> .", "y y.ttl": "_:b <http://e/p> <> ."}))
        self.build(archive)
        subjects, _, objects, _ = zip(*(line.split() for line in self.dump()))
        self.assertEqual(len(set(subjects)), 2)
        self.assertEqual(sorted(objects), [f"<{archive.as_uri()}/x.ttl>", f"<{archive.as_uri()}/y%20y.ttl>"])


class Refusals(InputTest):
    def setUp(self):
        super().setUp()
        self.build(self.put("first.nt", NTRIPLES.encode()))
        self.before = self.db.read_bytes()

    def check_refused(self, name, data, pattern, *options):
        with self.subTest(name=name, size=len(data)):
            self.assertRegex(self.build(self.put(name, data), *options, status=1).stderr, name + pattern)
            self.assertEqual(self.db.read_bytes(), self.before)

    def test_text_in_the_wrong_form_is_explained(self):
        self.check_refused("a.nt", MANY + b'<e:s> <e:p> "caf\xe9" .', ":2001:17: .*Latin-1.*--lenient")
        self.check_refused("a.ttl", b"<e:s> <e:p> <e:a b> .", ":1:17: .*space.*--lenient")
        self.check_refused("a.nt", NTRIPLES.encode("utf-16")[:-1], ": .*UTF-16LE at line 2")
        self.check_refused("a.rdf", rdfxml("klingon").encode(), ": .*klingon")
        self.check_refused("a.nt.gz", b"<!DOCTYPE html><title>Not found</title>", ": .*HTML")
        self.check_refused("a.jsonld", b'{"@context": {}}', ": .*JSON-LD")
        self.check_refused("a.png", b"\x89PNG\r\n\x1a\n\0\0", ": .*binary")

    def test_cut_or_damaged_compression_is_refused_even_when_lenient(self):
        for name, compress in COMPRESSORS.items():
            data = compress(MANY)
            for size in [len(data) // 2, len(data) - 1]:
                self.check_refused("a.nt", data[:size], f": the {name} data is cut short.* byte {size}", "--lenient")
            self.check_refused("a.nt", data + b"garbage after the end", f": the {name} data is damaged")

    def test_a_cut_archive_is_refused_wherever_the_cut_is(self):
        members = {"a.nt": NTRIPLES.encode(), "b.nt": MANY}
        zipped, tarred = zip_of(members), tar_of(members)
        for size in [20, zipped.index(b"PK\3\4", 4), len(zipped) // 2, zipped.index(b"PK\1\2"), len(zipped) - 1]:
            self.check_refused("a.zip", zipped[:size], ".*cut short")
        for size in [tarred.index(b"b.nt"), len(tarred) // 2]:
            self.check_refused("a.tar", tarred[:size], ".*cut short")
        self.check_refused("a.tgz", gzip.compress(tarred)[:-1], ".*cut short")

    def test_an_error_in_an_archive_names_the_member(self):
        self.check_refused("a.zip", zip_of({"good.nt": MANY, "é/bad.nt": NTRIPLES + "bad"}), "/é/bad.nt:3:1: ")
        self.check_refused("a.zip", zip_of({"README": "Nothing here."}), ": there is no RDF file")

    def test_wrappings_nest_only_so_deep(self):
        data = NTRIPLES.encode()
        for _ in range(9):
            data = gzip.compress(data)
        self.check_refused("a.gz", data, ": .*limit of 8")

    def test_rdfxml_reads_no_other_file_and_not_the_network(self):
        self.put("outside.txt", b"outside")
        self.put("outside.dtd", b"<!ENTITY x 'outside'>")
        with socket.create_server(("127.0.0.1", 0)) as server:
            for place in [self.folder.as_uri(), f"http://127.0.0.1:{server.getsockname()[1]}"]:
                for doctype in [f'<!DOCTYPE r [<!ENTITY x SYSTEM "{place}/outside.txt">]>',
                                f'<!DOCTYPE r [<!ENTITY % d SYSTEM "{place}/outside.dtd">%d;]>',
                                f'<!DOCTYPE r SYSTEM "{place}/outside.dtd">']:
                    self.check_refused("a.rdf", rdfxml(doctype=doctype, text="&x;").encode(), r":\d+:\d+: .*[Ee]ntity")
                self.build(self.put("a.rdf", rdfxml(doctype=f'<!DOCTYPE r SYSTEM "{place}/outside.dtd">').encode()))
                self.before = self.db.read_bytes()
            self.assertEqual(select.select([server], [], [], 0)[0], [])
        self.assertEqual(self.dump(), TRIPLES)
