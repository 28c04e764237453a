"""Test cases from the literature; the page of references says where each comes from."""

from dataclasses import replace

import numpy as np

import gps_nb as gps
from tests.made_up import R01, after
from tests.samples import distance

C = 299_792_458
THOMPSON = gps.Ephemeris(
    toe=gps.time.from_week(1983, 0), sqrt_a=5153.75480270, e=0.0167867515702, m0=-2.86954703389,
    delta_n=5.83845748090e-9, omega=1.73129682312, omega0=-0.657960408566,
    omega_dot=-8.68929051526e-9, i0=0.903782727230, idot=7.89318592573e-11, cuc=-3.79979610443e-7,
    cus=2.77347862720e-6, crc=293.21875, crs=-9.65625, cic=1.99303030968e-7, cis=1.73225998878e-7,
)  # fmt: skip
REMONDI = gps.Ephemeris(
    toe=gps.time.from_week(1124, 93600), sqrt_a=5153.79589081, e=0.00223578442819, m0=1.05827953357,
    delta_n=4.65376527657e-9, omega=2.06374037770, omega0=1.64046615454,
    omega_dot=-8.56928551657e-9, i0=0.961685061380, idot=3.42514267094e-10, cuc=4.57651913166e-6,
    cus=1.77137553692e-6, crc=344.96875, crs=88.6875, cic=6.51925802231e-8, cis=-8.56816768646e-8,
)  # fmt: skip
GAGE = gps.Ephemeris(
    sat="G25", toe=gps.time.from_week(1325, 7200), sqrt_a=5153.704689026, e=0.01204112719279,
    m0=-2.255215633503, delta_n=4.825915304457e-9, omega=-1.460408709553, omega0=-2.689273653419,
    omega_dot=-8.100337411567e-9, i0=0.9492799505545, idot=-3.643008888800e-11,
    cuc=-5.284324288368e-6, cus=5.686655640602e-6, crc=262.5625, crs=-106.1875,
    cic=2.011656761169e-7, cis=1.396983861923e-7, af0=9.401096031070e-5, af1=9.094947017729e-13,
    tgd=-7.450580596924e-9,
)  # fmt: skip


def test_thompson():
    t = gps.time.from_week(1983, 2100)
    assert distance(THOMPSON.position(t), [3166192.017, -21511945.818, -15899623.697]) < 1e-3
    assert distance(THOMPSON.velocity(t), [1533.973749, -1209.904136, 2000.871636]) < 1e-6
    # Theirs is from a force model, which differs from the derivative by up to 2.4e-6.
    assert distance(THOMPSON.acceleration(t), [-0.224186, 0.100579, 0.324295]) < 5e-6


def test_remondi():
    t = gps.time.from_week(1124, 86400)
    assert (
        distance(REMONDI.position(t), [-12611434.197822, -13413103.977970, 19062913.073579]) < 1e-5
    )
    # His harmonic rates use u for Φ, which costs 5e-7.
    assert (
        distance(REMONDI.velocity(t), [266.2803795674, -2424.7683468482, -1529.7620784616]) < 1e-6
    )


def test_gage_position_and_clock():
    sent, received = gps.time.from_week(1325, [299.92366224, 300])
    assert distance(GAGE.position(sent), [6364868.618075, -14298233.062153, 21851197.940638]) < 1e-5
    assert abs(C * GAGE.clock(received) - 28181.89551) < 1e-4
    assert abs(C * (GAGE.clock(sent, relativity=True) - GAGE.clock(sent)) + 0.9781) < 1e-4
    assert abs(C * GAGE.group_delays["tgd"] + 2.23363) < 1e-5


def test_gage_signal_path():
    receiver = [4789032.6277, 176595.0498, 4195013.2503]
    seen = gps.look_angles(gps.BroadcastOrbits([GAGE]), 25, gps.time.from_week(1325, 300), receiver)
    # Their emission time comes from a pseudorange, and is 50 ns from the geometric one.
    assert distance(seen.position, [6364789.024942, -14298268.492822, 21851197.94064]) < 1e-3
    assert abs(seen.range - 22885487.5548) < 1e-3


def test_glonass_interface_document():
    record, t = replace(R01, ay=0.0, az=0.0), after(600, R01.toe)
    # Its velocity is rounded to 0.05 mm/s, which grows to 3 cm.
    assert distance(record.position(t), [7523174.853, -10506962.176, 21999239.866]) < 0.02
    assert distance(record.velocity(t), [950.12609, 2855.68710, 1040.68137]) < 1e-4
    pull = np.array([0, R01.ay, R01.az]) * 600**2 / 2
    assert distance(R01.position(t) - record.position(t), pull) < 0.02  # the Coriolis part
