-- A holdings import profile for marcferry's 852. It also reads the words in $x that say no.
INSERT INTO vandelay.import_item_attr_definition
  (owner, name, tag, owning_lib, circ_lib, call_number, status, location, price, barcode,
   circ_modifier, circulate, holdable, opac_visible)
VALUES (1, 'marcferry 852', '852', '[@code = "b"][1]', '[@code = "b"][2]', 'j', 'z', 'c', 'y', 'p',
  'g',
  '[@code = "x" and (text() = "circulating" or text() = "noncirculating")]',
  '[@code = "x" and (text() = "holdable" or text() = "unholdable")]',
  '[@code = "x" and (text() = "visible" or text() = "hidden")]');
