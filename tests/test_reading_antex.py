"""A made-up ANTEX file, laid out by hand, with a different value in every field."""

import io

import numpy as np
import pytest

import gps_nb as gps

ANTEX = b"""\
     1.4            M                                       ANTEX VERSION / SYST
A                                                           PCV TYPE / REFANT
Made up for a test                                          COMMENT
                                                            END OF HEADER
                                                            START OF ANTENNA
BLOCK IIA           G07                 G137      1993-999Z TYPE / SERIAL NO
                    MADE UP                  0    13-FEB-21 METH / BY / # / DATE
     0.0                                                    DAZI
     0.0   2.0   1.0                                        ZEN1 / ZEN2 / DZEN
     2                                                      # OF FREQUENCIES
  1993     5    13     1     2    3.2500000                 VALID FROM
  2008     1    14    23    58   59.9999999                 VALID UNTIL
IGS20_2290                                                  SINEX CODE
   G01                                                      START OF FREQUENCY
    279.10    -12.30   2345.60                              NORTH / EAST / UP
   NOAZI   -4.10   -4.20   -4.30
   G01                                                      END OF FREQUENCY
   G02                                                      START OF FREQUENCY
    268.20     23.40   2456.70                              NORTH / EAST / UP
   NOAZI    0.10    0.20    0.30
   G02                                                      END OF FREQUENCY
                                                            END OF ANTENNA
                                                            START OF ANTENNA
A RECEIVER      NONE                                        TYPE / SERIAL NO
IGS20_0001                                                  SINEX CODE
   G01                                                      START OF FREQUENCY
      1.10      2.20     66.60                              NORTH / EAST / UP
   G01                                                      END OF FREQUENCY
                                                            END OF ANTENNA
                                                            START OF ANTENNA
A NAME OF 20 LETTERSE11                 E1234567892011-888Y TYPE / SERIAL NO
  2011    10    21     6     7    8.0000000                 VALID FROM
IGS20_2290X                                                 SINEX CODE
   E05                                                      START OF FREQUENCY
-1234.5678-2345.6789-3456.78912                             NORTH / EAST / UP
   E05                                                      END OF FREQUENCY
   E05                                                      START OF FREQ RMS
      9.10      9.20      9.30                              NORTH / EAST / UP
   E05                                                      END OF FREQ RMS
                                                            END OF ANTENNA
"""


def test_every_field():
    antennas = gps.read_antex(io.BytesIO(ANTEX), strict=True)
    table = antennas.to_dataframe()
    assert antennas.model == "IGS20_2290"
    assert table[["sat", "block", "svn"]].to_numpy().tolist() == [
        ["E11", "A NAME OF 20 LETTERS", "E123456789"],
        ["G07", "BLOCK IIA", "G137"],
    ]
    periods = [
        ["2011-10-21T06:07:08", "2200-01-01"],
        ["1993-05-13T01:02:03.25", "2008-01-14T23:58:59.9999999"],
    ]
    assert (table[["first", "last"]].to_numpy() == np.array(periods, "datetime64[ns]")).all()
    # L1 : L2 is 77 : 60, so the ionosphere-free offset is L1's plus 3600/2329 of (L1's - L2's).
    offsets = [[-1.2345678, -2.3456789, -3.4567891], [0.29594843, -0.06748248, 2.17386964]]
    np.testing.assert_allclose(table[["x", "y", "z"]], offsets, rtol=0, atol=1e-8)  # as rounded


def test_the_model_has_ten_columns():
    only_galileo = ANTEX.replace(b" G07 ", b" 123 ")
    assert gps.read_antex(io.BytesIO(only_galileo)).model == "IGS20_2290"


def test_a_lost_offset_is_not_taken_from_far_below():
    lost = ANTEX.replace(b"2345.60" + b" " * 30 + b"NORTH / EAST / UP\n", b"0\n" + b"   0.1\n" * 40)
    with pytest.warns(gps.OrbitWarning, match="line 5: this antenna is damaged.*kept 1 antenna"):
        assert gps.read_antex(io.BytesIO(lost)).satellites == ["E11"]


def test_decimal_commas():
    with_commas = gps.read_antex(io.BytesIO(ANTEX.replace(b".", b",")), strict=True)
    assert with_commas.to_dataframe().equals(gps.read_antex(io.BytesIO(ANTEX)).to_dataframe())
