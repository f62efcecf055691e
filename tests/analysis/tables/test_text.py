import pytest

from analysis.tables.text import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ECG (µV)", "cp1252"),
        ("Größe,Temperatur (°C)", "cp1252"),
        ("AVALIAÇÃO,1", "cp1252"),
        ("P01,남", "cp949"),
        ("ECG (μV),시간", "cp949"),
        ("被験者,ビデオ,ラベル\n一番,ねむい,ふつう", "cp932"),
        ("участник,сигнал,когорта\nпервый,запись,молодые", "cp1251"),
        ("시간,상태\n0,normal\n", "utf-16-le"),
        ("a,b", "utf-32"),
    ],
)
def test_the_encoding_is_found(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_a_stray_byte_spoils_only_itself():
    assert decode("Größe,Länge,Höhe,".encode() + b"\xff,1") == "Größe,Länge,Höhe,\ufffd,1"
