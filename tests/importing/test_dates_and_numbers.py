from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.importing.files import column_of, read, refusal, said, utc


def moments(*values, **options):
    table, report = read(column_of("seen_at", *values), **options)
    return [moment and moment.at for moment in table.moments("seen_at")[0]], report


def numbers(*values, separator=";", **options):
    table, report = read(column_of("amount", *values, separator=separator), **options)
    return table.numbers("amount")[0], report


@pytest.mark.parametrize(
    "text",
    [
        *("2027-04-25 14:30", "2027-04-25T14:30:00.000Z", "2027-04-25T16:30+02:00", "2027-04-25 09:30:00 -0500"),
        *("2027/4/25 14:30", "25/4/2027 14:30", "4/25/2027 2:30 PM", "25.04.2027 14.30", "25-04-27 14:30:00"),
        *(
            "25/Apr/27 2:30 PM",
            "Sun, 25 Apr 2027 14:30:00 GMT",
            "April 25th, 2027 at 2:30 p.m.",
            "25. April 2027 14h30",
        ),
        *("20270425T143000Z", "202704251430", "46502.6041666667", "46502,6042", "1808663400", "1808663400000"),
    ],
)
def test_spellings_of_one_moment(text):
    assert moments(text)[0] == [utc("2027-04-25 14:30")]


@given(
    st.datetimes(datetime(1971, 1, 1), datetime(2068, 1, 1)),  # noqa: DTZ001
    st.sampled_from(["%d/%m/%Y %H:%M:%S", "%m/%d/%y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S", "%y.%m.%d %H:%M:%S"]),
)
def test_reads_back_what_strftime_wrote(moment, spelling):
    order = {"d": "dmy", "m": "mdy", "y": "ymd"}[spelling[1]]
    assert moments(moment.strftime(spelling), date_order=order)[0] == [utc(moment.isoformat(timespec="seconds"))]


@pytest.mark.parametrize(
    "text", ["soon", "2027-02-30", "2027-04-25 25:00", "13/13/2027", "0001-01-01", "9999-12-31", "42", "2027-04-25 9"]
)
def test_what_is_no_date_rejects_its_row(text):
    values, report = moments("2027-04-25", text)
    assert values == [utc("2027-04-25"), None]
    assert [(bad.row, bad.column) for bad in report.rejected] == [(3, "seen_at")]


def test_one_row_settles_the_order_for_every_column():
    table, _report = read("name,seen_at,left_at\na,03/04/2027,04/25/2027\n")
    assert table.moments("seen_at", "left_at")[0][0].at == utc("2027-03-04")


def test_the_order_is_asked_for_or_stated():
    assert "row 2, column “seen_at”" in refusal(moments, "03/04/2027")
    assert "--date-order" in refusal(moments, "03/04/2027")
    assert "row 3, column “seen_at”: “04/25/2027” orders" in refusal(moments, "25/04/2027", "04/25/2027")
    assert moments("03/04/2027", date_order="mdy")[0] == [utc("2027-03-04")]
    assert moments("04/04/2027")[0] == [utc("2027-04-04")]
    values, report = moments("03.04.27")
    assert values == [utc("2027-04-03")]
    assert ["day first" in report.warnings[0], "year" in report.warnings[1]] == [True, True]


def test_a_time_without_a_zone_is_local(settings):
    settings.TIME_ZONE = "Europe/Berlin"
    assert moments("2027-07-01 12:00")[0] == [utc("2027-07-01 10:00")]
    assert moments("2027-07-01 12:00", time_zone="Asia/Tokyo")[0] == [utc("2027-07-01 03:00")]
    assert moments("2027-10-31 02:30 CEST", "2027-10-31 02:30 CET")[0] == [
        utc("2027-10-31 00:30"),
        utc("2027-10-31 01:30"),
    ]
    assert "--time-zone" in moments("2027-07-01 12:00 CST")[1].rejected[0].reason


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1\u202f234,5", "1'234.5", "1.2345E+03", "\uff11234.5"]
)
def test_spellings_of_one_number(text):
    assert numbers(text)[0] == [1234.5]


def test_one_row_settles_the_decimal_mark():
    assert numbers("1.234", "2,5")[0] == [1234, 2.5]
    assert numbers("1,234", "1,234,567", "1,23,456")[0] == [1234, 1234567, 123456]
    assert numbers("1,234", "0,125")[0] == [1.234, 0.125]


def test_the_decimal_mark_is_asked_for_or_stated():
    assert "row 3, column “amount”: “1.234”" in refusal(numbers, "7", "1.234")
    assert "--decimal-mark" in refusal(numbers, "1,234", separator=",")
    assert "another decimal mark than “1.5” in row 2" in refusal(numbers, "1.5", "2,5")
    assert numbers("1.234", decimal_mark=",")[0] == [1234]
    values, report = numbers("1.234", separator=",")
    assert values == [1.234]
    assert "--decimal-mark comma" in said(report)


@pytest.mark.parametrize("text", ["inf", "1e999", "#DIV/0!", "about 5", "1,2,3", "1_000", "12 34"])
def test_what_is_no_number_rejects_its_row(text):
    values, report = numbers("n/a", text)
    assert values == [None, None]
    assert [bad.row for bad in report.rejected] == [3]
