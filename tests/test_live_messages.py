"""Messages as ordinary producers write them."""

import json
import math

import pandas as pd
from harness import assert_same_rows, edit_series, replay
from live_harness import eventually, messages_of

HOUR = pd.Timedelta(hours=1)
QUANTITIES = ["air_temp_c", "wind_speed_ms", "wind_from_deg", "solar_wm2"]
REGISTRY_FRAME = b"\0" + (42).to_bytes(4, "big")
ODD_NAME = 'note "1"\\\n{a=b}'


def unix_s(message):
    return int(pd.Timestamp(message["time"]).timestamp())


# Each writes the weather of one hour. The last two hours have no wind direction.
PRODUCERS = [
    lambda m: m | {"source": {"network": "ASOS"}, "@version": "7", ODD_NAME: 1},
    lambda m: m | {name: str(m[name]) for name in QUANTITIES if name in m},
    lambda m: m | {"time": unix_s(m)},
    lambda m: {name: m[name] for name in m if name != "version"} | {"time": 1000 * unix_s(m)},
    lambda m: [
        {"time": m["time"], "station": m["station"], name: m[name]}
        for name in QUANTITIES
        if name in m
    ],
    lambda m: m | {"station": m["station"].swapcase()},
    lambda m: REGISTRY_FRAME + json.dumps(m).encode(),
    lambda m: m | {"wind_from_deg": "VRB"},
    lambda m: m | {"wind_from_deg": math.nan},
]


def test_nine_ways_of_writing_the_weather_give_the_ratings_of_a_replay(
    case, start, broker, service, tmp_path
):
    end = start + len(PRODUCERS) * HOUR

    def without_direction(weather):
        return weather.assign(
            wind_from_deg=weather.wind_from_deg.where(weather.time < end - 2 * HOUR)
        )

    edit_series(case, "weather", without_direction)
    messages = []
    for made, topic, key, value in messages_of(case, end + HOUR):
        if topic == "weather" and start <= made < end:
            messages.append((topic, key, PRODUCERS[(made - start) // HOUR](value)))
        else:
            messages.append((topic, key, value))
    stations = sorted({key for topic, key, _ in messages if topic == "weather"})
    misspelt = {"time": start.isoformat(), "station": stations[0], "wind_sped_ms": 3}
    tombstone = ("weather", stations[0], None)

    broker.create_inputs(partitions=1)
    broker.send([tombstone, *messages, *2 * [("weather", stations[0], misspelt)], tombstone])
    process = service.start(case, "--idle-seconds=0.5", "--lateness-minutes=0", "--policy=q05")
    service.wait_until_closed(end)

    def count(field):
        return service.metric(f'extra_fields_total{{field="{field}",topic="in.weather"}}')

    eventually(lambda: count("wind_sped_ms") == 2)
    assert count("source") == count('note \\"1\\"\\\\\ufffd{a=b}') == len(stations)
    process.terminate()
    service.expect_exit(process)

    assert service.log.count("`source`") == 1
    assert service.log.count("`wind_sped_ms` in in.weather is not read: is it `wind_speed_ms`") == 1
    details = [letter["detail"] for letter in broker.values("out.dead-letters")]
    assert details == 2 * ["it holds no reading, and `wind_sped_ms` is not read"]
    replayed = replay(case, tmp_path / "replay", f"--to={end.isoformat()}", "--policy=q05")
    assert_same_rows(service.sorted("ratings"), replayed.sorted("ratings"))
