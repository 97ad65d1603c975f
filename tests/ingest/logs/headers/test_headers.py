"""Header spellings that were seen in real exports and in vendors' formats."""

import pytest

from ingest.channels import CHANNELS, MEASURED
from ingest.logs.headers.meanings import recognise

SPELLINGS = {
    "time_utc": "TIME_STAMP; t_stamp; utc_timestamp; UtcTime; Datetime; Dateime; Time; dt; PCTime; "
    "Start Time; Tidpunkt [UTC]; epoch time; Date/Time; UTC; timestamp_ms; Time (hh:mm:ss)",
    "date": "PCDate; Date (dd/mm/yyyy); Datum",
    "lat_deg": "Latitude; lat; Latitude (Degrees); Latitud (deg); positioningsystem_latitude_deg; "
    "GPS_LAT; LATITUDE_DEGREES; Lat [°N]; /Fleet/imo9613886/Bridge/Navigation/Latitude",
    "lon_deg": "Longitude; lon; Longitud (deg); LONG; gpslongitude",
    "lat_hemisphere": "N/S; Lat N/S; lat_dir",
    "stw_kt": "STW; SPEED_LW; ShipSpdToWater; SpeedlogSpeed (kn); speed log; Log Speed; "
    "Speed Through Water (knots); Ship_SpeedThroughWater; positioningsystem_stw_kn; "
    "Vessel Hull Through Water Longitudinal Speed; SPEEDTHROUGHWATER; S.T.W.; "
    "SPDTHRUWTR; STWKN",
    "sog_kt": "SOG; SPEED_VG; ShipSpd; ShipSpdToGroud; Gps Speed (kn); gps speed; sovg; "
    "Speed over ground (kts); Ship_SpeedOverGround; Fart över grund (kts); "
    "navigation.speedOverGround; SPDOVRGND",
    "heading_deg": "HDT; HDG; SHIP_HEADING; vslHeading; trueHeading; Heading (degrees); "
    "Stävad kurs (deg); Gyro Heading",
    "cog_deg": "COG; course; VESSEL_COURSE; trackDegreeTrue; Kurs över grund (deg)",
    "rpm": "MERpm; ME1_RPM_SHAFT; SHAFT RPM; Speed 1 (rpm); Shaft Speed (RPM); "
    "ShaftRPMIndicationPort; Vessel Propeller Shaft Rotational Speed; propeller_speed_rpm; "
    "PortPropMotorSpeed",
    "power_kw": "MEShaftPow; ME1_SHAFT_POWER; Power1 (kW); Shaft Power; Propulsion Power (MW); "
    "Propeller_Total_ShaftPower; PortPropMotorPower; me_power; Effekt Propulsion Total (kW); "
    "Port Side Propulsion Power (MW); M/E Power; Wellenleistung [kW]; SHFTPWRKW; MEPWR",
    "torque_knm": "METorque; Torque 1 (kNm); Shaft Torque (kNm); propeller_torque_nm",
    "rudder_deg": "RUDDER_ANGLE; Rudder Angle (degrees); RudderPositionPort; starboardRudder; "
    "rudder_angle_deg",
    "draught_fore_m": "DRAFT_FORE; ShipDraughtBow; Draft Forward (meters); Fwd Draft; T_fwd",
    "draught_aft_m": "DRAFT_AFT; ShipDraughtAstern; T_aft; DRFTAFT",
    "draught_mean_m": "ShipDraft; Draft (m); draft_avg",
    "trim_m": "ShipTrim; Trim (m); TRIM",
    "wind_rel_speed_ms": "REL_WIND_SPEED; WindSpd; WindSpeed; Relative Wind Speed (knots); "
    "Relativ vindhastighet (m/s); anemometer_aws_mps; AWS; environment.wind.speedApparent; "
    "RELWNDSPD",
    "wind_rel_dir_deg": "REL_WIND_DIR; WindDir; WindDirRel; windAngle; "
    "Relative Wind Angle (Degrees); Relativ vindriktning (deg); anemometer_awa_deg",
    "depth_m": "WATER_DEPTH; Depth; Depth (m); Water Depth (meters); UKC; "
    "Vessel Hull Relative To Transducer Water Depth",
    "hs_m": "Significant Wave Height (m); swh; comb_wind_swell_wave_height; VHM0; SigWaveHt; "
    "Significant height of combined wind waves and swell; sea_surface_wave_significant_height",
    "tp_s": "Tp; Peak wave period (s); VTPK",
    "tz_s": "Tz (s); Tm02; Zero crossing period; Mean zero-crossing wave period; wave_tz",
    "tm_s": "Wave Period; Wave period ave; Mean wave period (s); mwp; Tm01; Tm",
    "wave_dir_deg": "Wave direction; mwd; sea_surface_wave_from_direction; Wave dir (going to)",
    "fuel_kg_h": "MEActFOCons; MEActMGOCons; MEAccFOCons; M/E FOC (t/day); Fuel flow (l/h); "
    "Consump1 Rate (kg/h); Eng1 Tot1 Mass (kg); Main Engine Fuel Consumption; fuel_rate_lph; "
    "ME1 FO Mass Flow Inlet [kg/h]; me_fuel_t_per_day; ME Fuel Counter (m³); Fuel Port (kg/h)",
    "sea_temp_c": "SW_TEMP; Sea Water Temperature (°C); SST; Water Temp; SeaTemp [K]; sea_temp_f; "
    "sea_surface_temperature",
    "wind_true_speed_ms": "True Wind Speed; TWS; wind_speed_true_ms; Wind Force; Beaufort; "
    "Wind (Bft); wind_speed_10m; ERA5 wind speed (m/s); TrueWindSpd",
    "wind_true_dir_deg": "TWD; Wind Direction (True); TrueWindDir; wind_from_direction",
    "wind_true_angle_deg": "TWA; True Wind Angle",
    "current_east_ms": "Current East (kn); uo; current_u; eastward_sea_water_velocity",
    "current_north_ms": "Current North (m/s); vo; current_v; northward_sea_water_velocity",
    "current_speed_ms": "Current Speed (kn); Current drift",
    "current_dir_deg": "Current Direction; Current set",
    "vessel_id": "Vessel Name; ship; IMO; ship_id",
    "tag": "qid_mapping; Tag Name",
}
FALSE_FRIENDS = (
    "TC RPM; Aux Power1 (kW); DG1Power; Bow Thruster 1 Power (MW); windPower; RudderOrderPort; "
    "rudder_order_deg; Weather Service Apparent Wind Speed (knots); Shaft Generator Power; "
    "DGActFOCons; BlrActFOCons; AE Fuel Flow (kg/h); Boiler FO Consumption (t/d); HFO ROB (t); "
    "ME FO Inlet Temp; FCMFODensity; ME Fuel Index; ME SFOC (g/kWh); HFO (t); ME_CONS_24H; "
    "Genset 1 Fuel Rate (l/h); Fuel Tank Level (m3); ME Lube Oil Consumption (l/h); "
    "Air Temp; Cooling Water Temp; ME Water Temp; Wind Force (kN); Wind Wave Height; "
    "Swell Period; Relative Wave Direction; Max Wave Height; Motor Current (A); "
    "Speed Setpoint; ShipDraughtMidLft; LogIndex; ID; ShipSlip; MESFOC_kw; "
    "Swell Height; Running Time; ME Load (%); "
    "Destination Latitude; Transverse Speed Through Water; Heading Magnetic; Rate of Turn; "
    "Power Factor; Air Draft; Wind Gust Speed; Current Speed Over Ground"
)


def cases(table):
    return [(name, key) for key, names in table.items() for name in names.split("; ")]


@pytest.mark.parametrize("spell", [str, str.upper, str.lower, lambda text: f"  {text} "])
def test_known_spellings_in_any_case(spell):
    found = {name: recognise(spell(name)) for name, _ in cases(SPELLINGS)}
    wrong = {n: found[n] for n, key in cases(SPELLINGS) if not found[n] or found[n].channel != key}
    assert not wrong


def test_false_friends_feed_no_channel():
    found = {name: recognise(name) for name in FALSE_FRIENDS.split("; ")}
    assert not {name: m for name, m in found.items() if m and m.channel in CHANNELS}


@pytest.mark.parametrize("channel", MEASURED)
def test_a_channels_own_name_states_its_unit(channel):
    meaning = recognise(channel)
    assert meaning.channel == channel
    assert meaning.unit == (None if channel in ("rpm", "rpm_sd") else MEASURED[channel].unit)


def test_units_are_read_from_brackets_suffixes_and_the_units_row():
    units = {
        "kt": "STW [kn]; stw_knots; SOG, kts; SpeedOverGroundKnots",
        "m/s": "STW (m/s); sog_m_s; SOG m/s; stw_mps; Wind speed [m s-1]",
        "km/h": "SOG (km/h); sog_kmh; sog_km_h",
        "MW": "Power [MW]; ShaftPowerMW",
        "W": "Shaft power (W); power_w",
        "hp": "Power (hp); SHP; Power [PS]",
        "Nm": "Torque (N·m); propeller_torque_nm",
        "rad": "heading_rad; Rudder (radians)",
        "ft": "Depth (feet); draft_fwd_ft",
        "fps": "Relative wind speed (fps)",
    }
    assert {name: recognise(name).unit for name, _ in cases(units)} == dict(cases(units))
    assert recognise("Speed", "[rpm]").channel == "rpm"
    assert recognise("Power", "MW").unit == "MW"


def test_a_time_header_may_state_its_zone_and_order():
    assert recognise("Time (UTC+8)").zone == "UTC+8"
    assert recognise("Local Time").zone == "local"
    assert recognise("Date (MM/DD/YYYY)").date_order == "mdy"


@pytest.mark.parametrize(
    ("header", "channel", "unit", "shaft"),
    [
        ("Shaft Horse Power", "power_kw", "hp", None),
        ("shaft_horsepower", "power_kw", "hp", None),
        ("Shaft power (horsepower)", "power_kw", "hp", None),
        ("Shaft Power Mega Watts", "power_kw", "MW", None),
        ("Shaft kW", "power_kw", "kW", None),
        ("P_shaft [kW]", "power_kw", "kW", None),
        ("M/E Output (kW)", "power_kw", "kW", None),
        ("Shaft Power (P)", "power_kw", None, "port"),
        ("Shaft Power (S) [kW]", "power_kw", "kW", "starboard"),
        ("Shaft torque newton metres", "torque_knm", "Nm", None),
        ("STW metres per second", "stw_kt", "m/s", None),
        ("sog_km_per_h", "sog_kt", "km/h", None),
        ("V_STW", "stw_kt", None, None),
        ("M/E Revolution", "rpm", None, None),
        ("Draft (F)", "draught_fore_m", None, None),
        ("Wind Speed (R)", "wind_rel_speed_ms", None, None),
        ("Wind Speed (T)", "wind_true_speed_ms", None, None),
        ("Echo Sounder", "depth_m", None, None),
        ("Sea depth", "depth_m", None, None),
        ("BaseDateTime", "time_utc", None, None),
        ("recorded_at", "time_utc", None, None),
    ],
)
def test_units_in_words_and_words_as_initials(header, channel, unit, shaft):
    meaning = recognise(header)
    assert (meaning.channel, meaning.unit, meaning.shaft) == (channel, unit, shaft)


@pytest.mark.parametrize("header", ["STW feet per second", "Draft fwd inches", "AE Load (kW)"])
def test_a_unit_that_is_not_known_is_not_taken_for_a_makers_name(header):
    assert recognise(header) is None
