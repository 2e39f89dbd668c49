import base64
from codecs import BOM_UTF8

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from markupsafe import escape

from trendtube.series.settings import SIGNALS


def upload(client, text, name="a.csv"):
    reply = client.post("/api/uploads", query_string={"name": name}, data=text.encode())
    return f"source=upload&upload={reply.json['id']}"


def trace(figure, name):
    [found] = [trace for trace in figure["data"] if trace.get("name") == name]
    return [np.frombuffer(base64.b64decode(found[k]["bdata"]), found[k]["dtype"]) for k in "xy"]


@pytest.mark.parametrize(
    ("path", "body", "said"),
    [
        ("view", [], "not a JSON object"),
        ("view", {"link": 5}, "holds no settings"),
        ("view", {"link": "n=1e12"}, "Points cannot be"),
        ("view", {"link": "", "page": -1}, "page is not a whole number"),
        ("frame", {"link": "lam=nan"}, "λ cannot be"),
        ("frame", {"link": "", "width": 10**9}, "width is not a whole number"),
        ("frame", {"link": "source=upload&upload=../../x"}, "does not name an upload"),
        ("figure", {"link": "source=example&example=../x"}, "There is no example"),
        ("lesson/none", {}, "There is no lesson"),
        ("lesson/tube", {"values": {"lam": "x"}}, "is not a number"),
        ("lab/none", {"link": ""}, "There is no experiment"),
        ("lab/recovery", {"link": "", "draws": 10**6}, "Draws cannot be"),
        ("lab/recovery", {"link": "", "draws": 5, "tally": [1]}, "does not belong"),
    ],
)
def test_every_value_is_checked(client, path, body, said):
    assert said in client.post(f"/api/{path}", json=body).json["error"]


@pytest.mark.parametrize(
    ("link", "said"),
    [("n=1e12", "Points cannot be"), ("source=upload&upload=../x", "does not name an upload")],
)
def test_a_bad_link_gets_a_message_for_the_page(client, link, said):
    assert said in str(client.post("/api/view", json={"link": link}).json["message"])


CHOICES = {
    "signal": SIGNALS,
    "n": (10, 11, 300),
    "sigma": (0, 1e-9, 1, 1e9),
    "lam": (0, 1e-300, 3, 1e300, "cv", "bic"),
    "adjust": (1,),
    "method": ("plain", "restart", "best"),
    "order": (0, 1, 2),
    "changes": (0, 2, 1000),
    "at": (1, 5, "x"),
    "period": ("none", "year", 2, 4.5),
    "noise": ("white", "ar1"),
    "corners": ("0:0 100:0", "0:0 0.001:5 100:0"),
    "season": (3,),
    "season_length": (2, 3),
    "correlation": (0.999,),
    "step": (2, 99),
    "zoom": ("2:3", "2.1:2.2", "-9:-5", "-1e300:1e300"),
    "residuals": (1,),
    "hp": (1,),
    "map": (1,),
}
VALUES = {name: st.sampled_from(values) for name, values in CHOICES.items()}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.fixed_dictionaries({"n": VALUES.pop("n")}, optional=VALUES))
def test_any_settings_give_a_figure_or_a_message(client, values):
    link = "&".join(f"{name}={value}" for name, value in values.items())
    for path in ("view", "frame", "figure"):
        reply = client.post(f"/api/{path}", json={"link": link})
        assert reply.status_code == 200
        assert ("figure" in reply.json) != ("message" in reply.json)
    guide = client.post("/api/guide", json={"link": link}).json
    assert "message" in guide or np.isfinite(np.array(guide["errors"], float)).all()
    assert client.get(f"/export/result.json?{link}").status_code in (200, 400)


@pytest.mark.parametrize("lam", [1, 1e3, 2e7])
def test_a_frame_is_small_whatever_the_size(client, lam):
    body = {"link": f"n=1000000&method=restart&lam={lam}", "width": 1900}
    reply = client.post("/api/frame", json=body)
    assert "figure" in reply.json
    assert len(reply.data) < 50_000


def test_thinning_keeps_spikes_and_walls_and_a_zoom_brings_every_point(client):
    y = np.random.default_rng(0).normal(size=200_000) + np.abs(np.linspace(-9, 9, 200_000))
    y[[77_777, 123_456]] = 50, -50
    link = upload(client, "v\n" + "\n".join(map(str, y))) + "&method=plain&lam=1e6"
    figure = client.post("/api/view", json={"link": link}).json["figure"]
    x, drawn = trace(figure, "Data")
    assert len(x) < 5000
    assert (x[drawn.argmax()], drawn.max(), x[drawn.argmin()]) == (77_778, 50, 123_457)
    assert trace(figure, "z")[1].max() == pytest.approx(1)
    close = client.post("/api/view", json={"link": f"{link}&zoom=1000:1500"}).json["figure"]
    assert set(range(1000, 1501)) <= set(trace(close, "Data")[0])


def test_a_download_header_holds_any_file_name(client):
    link = upload(client, "1\n2\n4\n", 'Größe"; x=<b>.csv')
    assert client.get(f"/export/segments.csv?{link}").headers["Content-Disposition"] == (
        'attachment; filename="Gr__e-x-b-best-segments.csv"; '
        "filename*=UTF-8''Gr%C3%B6%C3%9Fe-x-b-best-segments.csv"
    )


def test_a_report_does_not_give_away_the_upload(client):
    link = upload(client, "1\n2\n4\n")
    report = client.get(f"/export/report.html?{link}").text
    assert "trendtube fit a.csv" in report
    assert link[-32:] not in report


@pytest.mark.parametrize("unit", ["m", "Å"])
def test_excel_reads_each_downloaded_csv_as_it_was_written(client, unit):
    rows = "".join(f"{t},{abs(t - 5)},{abs(t - 5) + t % 2}\n" for t in range(12))
    link = upload(client, f"t,Größe,Höhe\n{unit},m,m\n{rows}") + "&method=plain&lam=1"
    shown = {}
    for kind in ("points.csv", "segments.csv"):
        data = client.get(f"/export/{kind}?{link}&together=H%C3%B6he").data
        shown[kind] = data.decode("utf-8-sig" if data.startswith(BOM_UTF8) else "cp1252")
        assert shown[kind].isascii() == data.isascii()
    assert shown["points.csv"].startswith("x,data,")
    assert shown["segments.csv"].startswith("start,end,")
    assert f",{unit}," in shown["segments.csv"]


@pytest.mark.parametrize(
    ("header", "language", "encoding"),
    [
        ("t,Měna".encode("cp1250"), "cs-CZ,en;q=0.8", "cp1250"),
        ("t,Měna".encode("cp1250"), "en-GB", None),
        ("Año,Niños".encode("cp1252"), "pl", None),
        ("t,Měna".encode(), "cs", None),
    ],
)
def test_the_language_settles_only_what_the_file_leaves_open(client, header, language, encoding):
    content, headers = header + b"\n1,5\n2,6\n3,8\n", {"Accept-Language": language}
    assert (
        client.post("/api/uploads", data=content, headers=headers).json.get("encoding") == encoding
    )


def test_a_link_reaches_each_table_whatever_was_opened_before(client):
    link = upload(client, "t,a\n1,1\n2,2\n3,4\n\nt,b,c\n1,7,0\n2,8,1\n3,6,0\n") + "&method=plain"
    for more, first in (("", "7"), ("&y=a", "1"), ("&y=c", "0"), ("&table=1", "1"), ("", "7")):
        assert (
            client.get(f"/export/points.csv?{link}{more}").text.split()[1].split(",")[1][0] == first
        )


@pytest.mark.parametrize(
    ("system", "name"),
    [("Windows NT 10.0; Win64", '"my data.csv"'), ("Macintosh", "'my data.csv'")],
)
def test_the_command_is_quoted_for_the_visitors_system(client, system, name):
    link = upload(client, "t,v\n1,5\n2,6\n3,8\n4,7\n", "my data.csv") + "&method=plain&lam=1"
    headers = {"User-Agent": f"Mozilla/5.0 ({system})"}
    view = client.post("/api/view", json={"link": link}, headers=headers).json
    assert view["props"]["command-line"]["children"].startswith(f"trendtube fit {name} ")
    report = client.get(f"/export/report.html?{link}", headers=headers).text
    assert f"trendtube fit {escape(name)} " in report
