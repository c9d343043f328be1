"""The ISILs by which MARC 21 says whose number a PICA+ record has, or links to."""

DNB = "DE-101"
GBV = "DE-601"
GND = "DE-588"
K10PLUS = "DE-627"
SWB = "DE-576"
ZDB = "DE-600"
