PRAGMA application_id = 1296454233;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE counts (kind TEXT, position TEXT, state TEXT, records INTEGER);
INSERT INTO "counts" VALUES('books','00-05','coded',2);
INSERT INTO "counts" VALUES('books','06','coded',2);
INSERT INTO "counts" VALUES('books','07-10','coded',2);
INSERT INTO "counts" VALUES('books','11-14','blank',2);
INSERT INTO "counts" VALUES('books','15-17','changed',1);
INSERT INTO "counts" VALUES('books','15-17','obsolete',1);
INSERT INTO "counts" VALUES('books','18-21','asserting',2);
INSERT INTO "counts" VALUES('books','18-21','blank',2);
INSERT INTO "counts" VALUES('books','22','blank',2);
INSERT INTO "counts" VALUES('books','23','asserting',2);
INSERT INTO "counts" VALUES('books','23','blank',2);
INSERT INTO "counts" VALUES('books','24-27','blank',2);
INSERT INTO "counts" VALUES('books','28','asserting',2);
INSERT INTO "counts" VALUES('books','28','blank',2);
INSERT INTO "counts" VALUES('books','29','coded',2);
INSERT INTO "counts" VALUES('books','30','coded',2);
INSERT INTO "counts" VALUES('books','31','coded',2);
INSERT INTO "counts" VALUES('books','32','blank',2);
INSERT INTO "counts" VALUES('books','33','coded',2);
INSERT INTO "counts" VALUES('books','34','asserting',2);
INSERT INTO "counts" VALUES('books','34','blank',2);
INSERT INTO "counts" VALUES('books','35-37','coded',2);
INSERT INTO "counts" VALUES('books','38','asserting',2);
INSERT INTO "counts" VALUES('books','38','blank',2);
INSERT INTO "counts" VALUES('books','39','changed',1);
INSERT INTO "counts" VALUES('books','39','coded',1);
CREATE TABLE decisions (
    rule TEXT, position TEXT, before TEXT, id TEXT, accept INTEGER, source TEXT,
    kind TEXT, field TEXT, proposed TEXT, after TEXT
);
INSERT INTO "decisions" VALUES('country.successor','15-17','us#','s2',0,'decisions.csv, row 2','','','','');
CREATE TABLE edits (
    edit INTEGER PRIMARY KEY, field TEXT, position TEXT, element TEXT, before TEXT, after TEXT,
    rule TEXT, status TEXT, reason TEXT, occurrence INTEGER, stage TEXT, field_index INTEGER,
    typed TEXT
);
INSERT INTO "edits" VALUES(1,'008','15-17','Place of publication, production, or execution','us ','xxu','country.successor','applied','The code is discontinued and has one successor.',0,'clean',-1,'');
INSERT INTO "edits" VALUES(2,'008','39','Cataloging source','b',' ','source.national-library','applied','The codes for NAL and NLM became obsolete in 1997; both are national bibliographic agencies.',0,'clean',-1,'');
INSERT INTO "edits" VALUES(3,'008','15-17','Place of publication, production, or execution','us ','xxu','country.successor','declined','The code is discontinued and has one successor.',0,'clean',-1,'');
CREATE TABLE field_values (family TEXT, tag TEXT, code TEXT, value TEXT, records INTEGER);
CREATE TABLE inventory (family TEXT, tag TEXT, code TEXT, records INTEGER, complete INTEGER);
INSERT INTO "inventory" VALUES('bibliographic','001','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','008','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','245','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','245','a',2,0);
CREATE TABLE merged (
    record INTEGER, part INTEGER, title INTEGER, title_part INTEGER, content BLOB,
    PRIMARY KEY (record, part)
);
CREATE TABLE records (
    record INTEGER, part INTEGER, id TEXT, kind TEXT, outcome TEXT DEFAULT 'written',
    heading TEXT DEFAULT '', before_008 TEXT DEFAULT '', after_008 TEXT DEFAULT '',
    output_id TEXT,  -- where the run changed it
    PRIMARY KEY (record, part)
) WITHOUT ROWID;
INSERT INTO "records" VALUES(1,0,'s1','books','written','Tide tables.','990104s1998    us            000 0 eng b','990104s1998    xxu           000 0 eng  ',NULL);
INSERT INTO "records" VALUES(2,0,'s2','books','written','Harbour dues.','990104s1998    us            000 0 eng d','990104s1998    us            000 0 eng d',NULL);
CREATE TABLE rejections (
    record INTEGER PRIMARY KEY, id TEXT,
    source TEXT, place TEXT, cause TEXT, outcome TEXT, file TEXT
);
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "run" VALUES('config','"version = 1\norganization = \"ZZU\"\nlocal_field = \"988\"\nskip_deleted = true\n\n[rules]\n\"code.likely-successor\" = true\n\"language.mismatch\" = false\n\n[[blanks.clear]]\npositions = [\"28\", \"39\"]\nkinds = [\"authority\", \"maps\"]\nagencies = [\"ZZU\"]\n\n[cbs]\nlibrary = \"0420\"\nppn_links = true\n\n[notis]\nunit = \"ZZ\"\ndate_order = \"mdy\"\nuse_defaults = false\n\n[notis.defaults.authority]\nGOVT = \"?\"\n\n[notis.aliases]\n\"ENC/L\" = \"E/L\"\n\n[[notis.labels]]\nlabel = \"SCORE\"\nkind = \"music\"\nposition = \"20\"\n\n[[notis.recode]]\nlabel = \"FICT\"\nkind = \"books\"\nfrom = \"x\"\nto = \"1\"\nreason = \"The library keyed x for fiction.\"\n\n[notis.diacritics]\na = \"\\u0301\"\n"');
INSERT INTO "run" VALUES('config_path','"site.toml"');
INSERT INTO "run" VALUES('output_path','"after.mrk"');
INSERT INTO "run" VALUES('files','{"report.html": "47474a63fbb8cc06c50a63414a31a85f1ffb41f544351b2f3257324c54f5e4be", "review.xlsx": "839bf3ebbb190660ac32d6cdf55a11a9ed9b60211a7d6cedf056c7e71e5b3174", "summary.json": "dafd5103902ad0a0daa4641aab730dbed3f74388cf2957dc464c92c47b555a50", "changes.csv": "31439f33defc297b4efe199c63687018f815015a0cd659c506dd6a86ce009706"}');
INSERT INTO "run" VALUES('summary','{"version": "0.1.0", "command": "convert", "dry_run": false, "read": 2, "written": 2, "rejected": 0, "skipped": 0, "changed": 1, "output_records": 2, "warnings": [], "options": {"from": null, "encoding": null, "clear_blanks": [], "decisions": "decisions.csv", "config": "site.toml", "profile": null, "derive": false, "for": null, "to": "mrk", "to_encoding": null, "split": []}, "inputs": [{"file": "before.mrk", "format": "mrk", "records": 2, "sha256": "4151a414a6f647c063d77ae895d27dbb409d650efb0beca0f52bccea87405076"}], "output": {"file": "after.mrk", "format": "mrk", "sha256": "198f912904dfc4291d0f5b609145fc9a17e9824b6569a05f235caaa3bb17c533"}, "skipped_parts": 0, "merged_holdings": 0, "pica_fields": [], "suppressed": 0, "rows": {"proposed": 0, "finding": 0, "applied": 2, "declined": 1}, "rules": {"country.successor": {"applied": 1, "declined": 1}, "source.national-library": {"applied": 1}}, "blanks": [{"kind": "books", "position": "18-21", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure"}, {"kind": "books", "position": "23", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure"}, {"kind": "books", "position": "28", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure"}, {"kind": "books", "position": "34", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure"}, {"kind": "books", "position": "38", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure"}], "target": null, "inventory": [{"family": "bibliographic", "tag": "001", "subfield": "", "records": 2, "name": "Control Number"}, {"family": "bibliographic", "tag": "008", "subfield": "", "records": 2, "name": "Fixed-length data elements--general information"}, {"family": "bibliographic", "tag": "245", "subfield": "", "records": 2, "name": "Title Statement"}, {"family": "bibliographic", "tag": "245", "subfield": "a", "records": 2}]}');
CREATE TABLE steps (
    record INTEGER, part INTEGER, step INTEGER, edit INTEGER, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
INSERT INTO "steps" VALUES(1,0,0,1);
INSERT INTO "steps" VALUES(1,0,1,2);
INSERT INTO "steps" VALUES(2,0,0,3);
CREATE TABLE witnesses (
    kind TEXT, position TEXT, record INTEGER, id TEXT, heading TEXT, evidence TEXT
);
CREATE VIEW changes AS SELECT * FROM steps JOIN edits USING (edit);
CREATE INDEX merged_by_title ON merged (title, title_part);
CREATE INDEX records_by_id ON records (id);
CREATE INDEX renumbered ON records (output_id) WHERE output_id IS NOT NULL;
COMMIT;
