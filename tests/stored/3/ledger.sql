PRAGMA application_id = 1296454233;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE batched (record INTEGER PRIMARY KEY, batch INTEGER);
CREATE TABLE bound (holdings TEXT, id TEXT);
CREATE TABLE copies (
    record INTEGER, part INTEGER, id TEXT, library TEXT, location TEXT, call_number TEXT, scheme TEXT, volume TEXT, copy_number TEXT, barcode TEXT, type TEXT, loan TEXT, status TEXT, hidden TEXT, acquired TEXT, price TEXT, loans TEXT, public_note TEXT, staff_note TEXT, url TEXT, number TEXT, outcome TEXT, reason TEXT, holdings TEXT, item TEXT, source TEXT
);
INSERT INTO "copies" VALUES(1,0,'s1','MAIN','STACKS','QB415 .T5','lc','','1','39001','','','','','','','','','','','','carried','','s1-c1','1-0-1','');
CREATE TABLE copy_codes (part TEXT, code TEXT, copies INTEGER);
INSERT INTO "copy_codes" VALUES('hidden','',1);
INSERT INTO "copy_codes" VALUES('library','MAIN',1);
INSERT INTO "copy_codes" VALUES('loan','',1);
INSERT INTO "copy_codes" VALUES('location','STACKS',1);
INSERT INTO "copy_codes" VALUES('scheme','LC',1);
INSERT INTO "copy_codes" VALUES('status','',1);
INSERT INTO "copy_codes" VALUES('type','',1);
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
    kind TEXT, field TEXT, proposed TEXT, after TEXT,
    record INTEGER, element TEXT, batch TEXT, action TEXT
);
INSERT INTO "decisions" VALUES('country.successor','15-17','us#','s2',0,'decisions.csv, row 2','','','','',2,'','','');
CREATE TABLE edits (
    edit INTEGER PRIMARY KEY, field TEXT, position TEXT, element TEXT, before TEXT, after TEXT,
    rule TEXT, status TEXT, reason TEXT, occurrence INTEGER, stage TEXT, field_index INTEGER,
    typed TEXT
);
INSERT INTO "edits" VALUES(1,'999','','Copy','  aQB415 .T5wLCc1i39001lSTACKSmMAIN','','copy.moved.out','applied','It is an 876 in a holdings record that follows this title.',0,'clean',3,'');
INSERT INTO "edits" VALUES(2,'008','15-17','Place of publication, production, or execution','us ','xxu','country.successor','applied','The code is discontinued and has one successor.',0,'clean',-1,'');
INSERT INTO "edits" VALUES(3,'008','39','Cataloging source','b',' ','source.national-library','applied','The codes for NAL and NLM became obsolete in 1997; both are national bibliographic agencies.',0,'clean',-1,'');
INSERT INTO "edits" VALUES(4,'008','15-17','Place of publication, production, or execution','us ','xxu','country.successor','declined','The code is discontinued and has one successor.',0,'clean',-1,'');
CREATE TABLE field_values (family TEXT, tag TEXT, code TEXT, value TEXT, records INTEGER);
INSERT INTO "field_values" VALUES('bibliographic','999','a','QB415 .T5',1);
INSERT INTO "field_values" VALUES('bibliographic','999','c','1',1);
INSERT INTO "field_values" VALUES('bibliographic','999','i','39001',1);
INSERT INTO "field_values" VALUES('bibliographic','999','l','STACKS',1);
INSERT INTO "field_values" VALUES('bibliographic','999','m','MAIN',1);
INSERT INTO "field_values" VALUES('bibliographic','999','w','LC',1);
CREATE TABLE hidden (record INTEGER, part INTEGER, PRIMARY KEY (record, part)) WITHOUT ROWID;
CREATE TABLE inventory (family TEXT, tag TEXT, code TEXT, records INTEGER, complete INTEGER);
INSERT INTO "inventory" VALUES('bibliographic','001','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','008','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','245','',2,0);
INSERT INTO "inventory" VALUES('bibliographic','245','a',2,0);
INSERT INTO "inventory" VALUES('bibliographic','999','',1,0);
INSERT INTO "inventory" VALUES('bibliographic','999','a',1,1);
INSERT INTO "inventory" VALUES('bibliographic','999','c',1,1);
INSERT INTO "inventory" VALUES('bibliographic','999','i',1,1);
INSERT INTO "inventory" VALUES('bibliographic','999','l',1,1);
INSERT INTO "inventory" VALUES('bibliographic','999','m',1,1);
INSERT INTO "inventory" VALUES('bibliographic','999','w',1,1);
CREATE TABLE made (record INTEGER, part INTEGER, content BLOB, PRIMARY KEY (record, part));
INSERT INTO "made" VALUES(1,1000000,X'7574662D381D30303030306E7820206132323030303030316920343530303030311E3030341E3030381E3835321E3837361E1D73312D63311E73311E3939303130347C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C7C1E30201F624D41494E1F63535441434B531F685142343135202E54351E20201F7033393030311F7431');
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
INSERT INTO "records" VALUES(1,1000000,'s1-c1','holdings','made','','','',NULL);
INSERT INTO "records" VALUES(2,0,'s2','books','written','Harbour dues.','990104s1998    us            000 0 eng d','990104s1998    us            000 0 eng d',NULL);
CREATE TABLE rejections (
    record INTEGER PRIMARY KEY, id TEXT,
    source TEXT, place TEXT, cause TEXT, outcome TEXT, file TEXT
);
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "run" VALUES('batches','[]');
INSERT INTO "run" VALUES('config','"version = 1\norganization = \"ZZU\"\nlocal_field = \"988\"\nskip_deleted = true\n\n[rules]\n\"code.likely-successor\" = true\n\"language.mismatch\" = false\n\n[[blanks.clear]]\npositions = [\"28\", \"39\"]\nkinds = [\"authority\", \"maps\"]\nagencies = [\"ZZU\"]\n\n[cbs]\nlibrary = \"0420\"\nppn_links = true\n\n[notis]\nunit = \"ZZ\"\ndate_order = \"mdy\"\nuse_defaults = false\n\n[notis.defaults.authority]\nGOVT = \"?\"\n\n[notis.aliases]\n\"ENC/L\" = \"E/L\"\n\n[[notis.labels]]\nlabel = \"SCORE\"\nkind = \"music\"\nposition = \"20\"\n\n[[notis.recode]]\nlabel = \"FICT\"\nkind = \"books\"\nfrom = \"x\"\nto = \"1\"\nreason = \"The library keyed x for fiction.\"\n\n[notis.diacritics]\na = \"\\u0301\"\n\n[copies]\nlayout = \"symphony\"\n\n[copies.default]\nlibrary = \"MAIN\"\n"');
INSERT INTO "run" VALUES('config_path','"site.toml"');
INSERT INTO "run" VALUES('output_path','"after.mrk"');
INSERT INTO "run" VALUES('inputs_given','["before.mrk"]');
INSERT INTO "run" VALUES('files','{"report.html": "831184ff97f77e00e2b5f28a945164a81f3ef07b2b5502e721fa63d1024253f2", "review.xlsx": "7ccc98f6db67c496c4407410722a3cb1a39ccfa7c77795dc142368b892967f4c", "summary.json": "1b8230f8c0d4314da207e0d4d617aa46e4e61996581fd29fe16a19b8ac9d0cf5", "copies.csv": "be7f00e5ae1204b4b9609beb65d5292fd3143863c673c4983e029021fb982342", "changes.csv": "a644e3f410c692f950e1f1ca853d6dc17e42e188741c17805441ce2c5e229805"}');
INSERT INTO "run" VALUES('summary','{"version": "0.3.0", "command": "convert", "dry_run": false, "read": 2, "written": 2, "rejected": 0, "skipped": 0, "changed": 1, "output_records": 3, "warnings": [], "options": {"from": null, "encoding": null, "clear_blanks": [], "decisions": "decisions.csv", "config": "site.toml", "profile": null, "derive": false, "for": null, "to": "mrk", "to_encoding": null, "split": [], "copies": null, "copies_from": null}, "inputs": [{"file": "before.mrk", "format": "mrk", "records": 2, "sha256": "80f760ec8cdf8c5ee162520a57b0e1f64061530e69d961e41c678949d096b804"}], "output": {"file": "after.mrk", "format": "mrk", "sha256": "a4d1a5622aac1ecb85ea23c0b42c993d25682b7c3c1304cd820ca32a2c5a1d17"}, "suppressed": 0, "rows": {"proposed": 0, "finding": 0, "applied": 3, "declined": 1, "seen": 0}, "rules": {"copy.moved.out": {"applied": 1}, "country.successor": {"applied": 1, "declined": 1}, "source.national-library": {"applied": 1}}, "blanks": [{"kind": "books", "position": "18-21", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure", "in_batches": 0, "open": false}, {"kind": "books", "position": "23", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure", "in_batches": 0, "open": false}, {"kind": "books", "position": "28", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure", "in_batches": 0, "open": false}, {"kind": "books", "position": "34", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure", "in_batches": 0, "open": false}, {"kind": "books", "position": "38", "records": 2, "blank": 2, "coded": 0, "contradicted": 0, "confirmed": 0, "cleared": 0, "advice": "unsure", "in_batches": 0, "open": false}], "skipped_parts": 0, "merged_holdings": 0, "pica_fields": [], "target": null, "inventory": [{"family": "bibliographic", "tag": "001", "subfield": "", "records": 2, "name": "Control Number"}, {"family": "bibliographic", "tag": "008", "subfield": "", "records": 2, "name": "Fixed-length data elements--general information"}, {"family": "bibliographic", "tag": "245", "subfield": "", "records": 2, "name": "Title Statement"}, {"family": "bibliographic", "tag": "245", "subfield": "a", "records": 2}, {"family": "bibliographic", "tag": "999", "subfield": "", "records": 1, "name": ""}, {"family": "bibliographic", "tag": "999", "subfield": "a", "records": 1, "distinct": 1, "complete": true, "values": {"QB415 .T5": 1}}, {"family": "bibliographic", "tag": "999", "subfield": "c", "records": 1, "distinct": 1, "complete": true, "values": {"1": 1}}, {"family": "bibliographic", "tag": "999", "subfield": "i", "records": 1, "distinct": 1, "complete": true, "values": {"39001": 1}}, {"family": "bibliographic", "tag": "999", "subfield": "l", "records": 1, "distinct": 1, "complete": true, "values": {"STACKS": 1}}, {"family": "bibliographic", "tag": "999", "subfield": "m", "records": 1, "distinct": 1, "complete": true, "values": {"MAIN": 1}}, {"family": "bibliographic", "tag": "999", "subfield": "w", "records": 1, "distinct": 1, "complete": true, "values": {"LC": 1}}], "batches": [], "open_blanks": 0, "needs": 0, "copies": {"read": 1, "carried": 1, "skipped": 0, "left": 0, "moved": true, "layouts": [{"name": "symphony", "title": "SirsiDynix Symphony", "tag": "999", "basis": "documented", "copies": 1}], "other_layouts": [], "holdings": 1, "reasons": [], "libraries": {"MAIN": 1}, "libraries_read": {"MAIN": 1}, "no_library": 0, "no_type": 1, "hidden": 0, "no_place": {}, "joined_records": 0}}');
CREATE TABLE steps (
    record INTEGER, part INTEGER, step INTEGER, edit INTEGER, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
INSERT INTO "steps" VALUES(1,0,0,1);
INSERT INTO "steps" VALUES(1,0,1,2);
INSERT INTO "steps" VALUES(1,0,2,3);
INSERT INTO "steps" VALUES(2,0,0,4);
CREATE TABLE witnesses (
    kind TEXT, position TEXT, record INTEGER, id TEXT, heading TEXT, evidence TEXT
);
CREATE VIEW changes AS SELECT * FROM steps JOIN edits USING (edit);
CREATE INDEX merged_by_title ON merged (title, title_part);
CREATE INDEX renumbered ON records (output_id) WHERE output_id IS NOT NULL;
CREATE INDEX records_by_id ON records (id);
COMMIT;
