//! Solar pumping, against closed forms and pvlib.

use std::f64::consts::{PI, TAU};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use leat::studies::Settings;
use leat::studies::solar::SolarSettings;
use leat::{Context, Error, MemoryFiles, Outcome, Progress, UnitSystem};
use serde_json::{Value, json};

use crate::support::{Folder, Results, assert_close, project_file, project_text};

const DESIGN: [&str; 3] = ["design", "solar", "study.json"];
const MONTH_DAYS: [u32; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/// ρg at 20 °C.
const SPECIFIC_WEIGHT: f64 = 998.204 * 9.806_65;

/// 10 m³ a day at 20 m, from 100 W panels and a pump that gives the water half its power.
fn study(solar: Value) -> Folder {
    let mut study = json!({
        "format": "leat-solar", "version": 1, "demand": "10 m3/d", "households": 20, "head": "20 m",
        "solar": {
            "panel": {"power": "100 W", "price": 100, "derating": "80 %"},
            "pumps": [{"name": "Only", "power": "5 kW", "max_head": "50 m", "efficiency": "50 %", "price": 500}],
            "pump_start": 0
        }
    });
    study["solar"].as_object_mut().unwrap().extend(solar.as_object().unwrap().clone());
    Folder::with("study.json", study.to_string())
}

fn design(folder: &Folder, flags: &[&str]) -> Results {
    folder.json(&[&DESIGN, flags].concat())
}

fn monthly(latitude: f64) -> Value {
    json!({"latitude": latitude, "clearness": vec![0.5; 12], "air_temperature": vec![20; 12]})
}

/// A line for each month, day and hour of a year, from hour 0.
fn hours(line: impl Fn(u32, u32, u32) -> String) -> String {
    let days = (1..).zip(MONTH_DAYS).flat_map(|(month, days)| (1..=days).map(move |day| (month, day)));
    days.flat_map(|(month, day)| (0..24).map(move |hour| (month, day, hour)))
        .map(|(month, day, hour)| line(month, day, hour) + "\n")
        .collect()
}

/// Eight hours a day of overcast sky, as bright as `light` says, in air at 20 °C.
fn overcast(light: impl Fn(u32, u32) -> u32) -> String {
    let rows = hours(|month, day, hour| {
        let light = if (8..16).contains(&hour) { light(month, day) } else { 0 };
        format!("2023-{month:02}-{day:02} {hour:02}:30,{light},{light},20")
    });
    format!("Latitude: 10\nLongitude: 0\nTime zone: 0\ntime,GHI (W/m2),DHI (W/m2),temperature (C)\n{rows}")
}

#[test]
fn a_months_light_on_a_tilted_panel_is_liu_and_jordans() {
    for (latitude, tilt) in [(43.0_f64, 60.0_f64), (-25.0, 20.0)] {
        let results = design(&study(monthly(latitude)), &["--tilt", &tilt.to_string()]);
        let (site, tilt) = (latitude.to_radians(), tilt.to_radians());
        let panel = site - site.signum() * tilt;
        for (month, day) in [(0, 17.0), (5, 162.0), (9, 288.0)] {
            let declination = 23.45_f64.to_radians() * (TAU * (284.0 + day) / 365.0).sin();
            let sunset = |latitude: f64| (-latitude.tan() * declination.tan()).acos();
            let exposure = |latitude: f64, angle: f64| {
                latitude.cos() * declination.cos() * angle.sin() + angle * latitude.sin() * declination.sin()
            };
            let on_level = exposure(site, sunset(site));
            let level = 0.5 * 24.0 / PI * 1.367 * (1.0 + 0.033 * (TAU * day / 365.0).cos()) * on_level;
            let beam_ratio = exposure(panel, sunset(site).min(sunset(panel))) / on_level;
            let diffuse = 1.39 - 4.03 * 0.5 + 5.53 * 0.25 - 3.11 * 0.125;
            let ratio = (1.0 - diffuse) * beam_ratio + diffuse * (1.0 + tilt.cos()) / 2.0 + 0.1 * (1.0 - tilt.cos());
            assert_close(results.number(&format!("/months/{month}/level_kwh_per_m2")), level, 1e-3 * level);
            assert_close(results.number(&format!("/months/{month}/tilted_kwh_per_m2")), ratio * level, 2e-3 * level);
        }
    }
}

#[test]
fn no_other_tilt_gives_more_in_its_worst_month() {
    let least_energy = |results: &Results| {
        (0..12).map(|month| results.number(&format!("/months/{month}/energy_kwh"))).fold(f64::INFINITY, f64::min)
    };
    for (latitude, azimuth) in [(30.0, 180.0), (-30.0, 0.0)] {
        let folder = study(monthly(latitude));
        let best = design(&folder, &["--panels", "5"]);
        assert_eq!(best.number("/azimuth_deg"), azimuth);
        for change in [-20.0, -1.0, 1.0, 20.0] {
            let other = design(&folder, &["--panels", "5", "--tilt", &(best.number("/tilt_deg") + change).to_string()]);
            assert!(least_energy(&other) < least_energy(&best), "{latitude}° {change:+}");
        }
    }
}

#[test]
fn steady_light_gives_the_water_of_the_closed_form() {
    let folder = study(json!({"weather": "sky.csv", "tilt": 0}));
    folder.write("sky.csv", overcast(|_, _| 400));
    let results = design(&folder, &[]);
    // The cells are 25 K × 400 / 800 above the air.
    let watts = 100.0 * 0.4 * (1.0 - 0.004 * (32.5 - 25.0)) * 0.8;
    let from_a_panel = watts * 0.5 / (SPECIFIC_WEIGHT * 20.0) * 8.0 * 3600.0;
    let panels = (10.0 / from_a_panel).ceil();
    assert_eq!([results.number("/panels"), results.number("/cost")], [panels, 500.0 + 100.0 * panels]);
    assert_close(results.number("/months/3/cell_temperature_c"), 32.5, 1e-9);
    assert_close(results.number("/year/days/200/volume_m3"), panels * from_a_panel, 1e-4);
    assert_eq!([results.number("/year/days_short"), results.number("/year/storage_m3")], [0.0, 0.0]);
    assert_eq!(design(&folder, &["--set", "solar.panels_in_series=4"]).number("/panels"), (panels / 4.0).ceil() * 4.0);
    design(&folder, &["--panels", &(panels - 1.0).to_string()]).warning("supply_short", &[]);
}

#[test]
fn storage_covers_dark_days_across_the_new_year() {
    let folder = study(json!({"weather": "sky.csv", "tilt": 0, "panels": 10}));
    let dark = [(12, 30), (12, 31), (1, 1), (6, 1), (6, 2)];
    folder.write("sky.csv", overcast(|month, day| if dark.contains(&(month, day)) { 0 } else { 400 }));
    let results = design(&folder, &["-o", "days.csv", "--report", "report.html", "--set", "title=<script>"]);
    let found = ["days_short", "longest_run_days", "storage_m3", "storage_per_household_m3"];
    for (key, expected) in found.into_iter().zip([5.0, 3.0, 30.0, 1.5]) {
        assert_close(results.number(&format!("/year/{key}")), expected, 1e-9);
    }
    assert_eq!(folder.read("days.csv").lines().count(), 366);
    assert!(folder.read("days.csv").contains("\n1,6,2,0.0,0.0,10.0,20.0\n"));
    let report = folder.read("report.html");
    assert!(report.contains("3 days, from 30 December") && report.contains("<h1>&lt;script&gt;"));
    assert_eq!(report.matches("<figure><svg").count(), 3);
}

/// One sky at 36° N, 80° W, lit from 8:00 to 16:00 five hours behind UTC, as each source would write it.
fn one_sky_in_each_format() -> [(&'static str, String); 6] {
    let light = |local_hour: u32| if (8..16).contains(&local_hour) { [500, 600, 100] } else { [0; 3] };
    let in_utc = |hour: u32| light((hour + 19) % 24).map(|value| value.to_string()).join(",");
    let in_local = |hour: u32| light(hour).map(|value| value.to_string()).join(",");
    // A typical year takes its months from different years, and has no leap day.
    let year = |month: u32| 1998 - month;
    let epw = |zone: &str, comment: &str, light: &dyn Fn(u32) -> String| {
        let rows = hours(|m, d, h| format!("{},{m},{d},{},60,?,20,1,50,1e5,0,0,300,{},0", year(m), h + 1, light(h)));
        format!(
            "LOCATION,A,-,B,C,1,36,-80,{zone},9\nCOMMENTS 2,{comment}\nDATA PERIODS,1,1,Data,Sunday,1/1,12/31\n{rows}"
        )
    };
    let tmy3 = hours(|m, d, h| format!("{m:02}/{d:02}/{},{:02}:00,{},1,20", year(m), h + 1, in_local(h)));
    let pvgis = hours(|m, d, h| format!("{}{m:02}{d:02}:{h:02}00,20,{}", year(m), in_utc(h)));
    let nsrdb = hours(|m, d, h| format!("2023,{m},{d},{h},30,0,{},20", in_utc(h)));
    let plain = hours(|m, d, h| format!("{d:02}.{m:02}.2023 {h}:30 -05:00;{};68,0", in_local(h).replace(',', ";")));
    let site = "Latitude (decimal degrees): 36.000\nLongitude (decimal degrees): -80.000";
    [
        ("EPW", epw("-5", "none", &in_local)),
        ("EPW", epw("-5", "Irradiance Time Offset (h):-0.5", &in_utc)),
        (
            "TMY3",
            format!(
                "1,\"A\",NC,-5.0,36.0,-80.0,9\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),DHI source,Dry-bulb (C)\n{tmy3}"
            ),
        ),
        (
            "PVGIS",
            format!(
                "{site}\nIrradiance Time Offset (h): 0.5\nmonth,year\n1,1997\ntime(UTC),T2m,G(h),Gb(n),Gd(h)\n{pvgis}\nT2m: 2-m air temperature\n"
            ),
        ),
        (
            "NSRDB",
            format!(
                "Source,Location ID,Latitude,Longitude,Time Zone,Local Time Zone\nNSRDB,7,36,-80,0,-5\nYear,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Temperature\n{nsrdb}"
            ),
        ),
        ("CSV", format!("Latitude: 36\nLongitude: -80\nTime;GHI (W/m²);DNI (W/m²);DHI (W/m²);Temp (°F)\n{plain}")),
    ]
}

#[test]
fn every_format_gives_pvlibs_light_on_a_panel_that_faces_east() {
    /// By pvlib 0.16.1's `get_total_irradiance`, isotropic. Half an hour's slip in the clock changes it by a tenth.
    const PVLIB: f64 = 1064.92;
    let folder = study(json!({"weather": "sky.txt", "tilt": 60, "azimuth": 90}));
    for (format, text) in &one_sky_in_each_format()[..5] {
        folder.write("sky.txt", text);
        let results = design(&folder, &[]);
        assert_eq!(results.0["year"]["weather"], format!("sky.txt ({format})"));
        assert_eq!(results.0["warnings"], json!([]), "{format}");
        assert_close(results.number("/year/tilted_kwh_per_m2"), PVLIB, 0.005 * PVLIB);
    }
}

#[test]
fn a_clock_that_does_not_fit_the_light_is_set_by_it() {
    let folder = study(json!({"weather": "sky.txt"}));
    let [(_, epw), .., (_, plain)] = one_sky_in_each_format();
    for text in [epw.replace("36,-80,-5", "36,80,-5"), plain] {
        folder.write("sky.txt", text);
        let results = design(&folder, &["--tilt", "0"]);
        assert!(results.warning("weather_clock", &[]).contains("noon is taken at 12:00"));
        assert!((30.0..40.0).contains(&results.number("/months/5/cell_temperature_c")));
    }
}

#[test]
fn several_years_run_as_one_record_without_their_leap_days() {
    let folder = study(json!({"weather": "sky.csv", "tilt": 0, "panels": 10}));
    let first = overcast(|_, _| 400);
    let second = overcast(|month, day| if (month, day) == (3, 1) { 0 } else { 400 }).replace("2023-", "2024-");
    let leap_day: String = (0..24).map(|hour| format!("2024-02-29 {hour:02}:30,0,0,20\n")).collect();
    folder.write("sky.csv", format!("{first}{}{leap_day}", second.split_once("(C)\n").unwrap().1));
    let results = design(&folder, &[]);
    assert_eq!(results.0["year"]["days"].as_array().unwrap().len(), 730);
    assert_eq!([results.number("/year/days_short"), results.number("/year/days/424/volume_m3")], [1.0, 0.0]);
}

#[test]
fn weather_that_is_not_a_whole_true_year_is_refused() {
    let (folder, sky) = (study(json!({"weather": "sky.csv"})), overcast(|_, _| 400));
    let noon = "2023-01-02 12:30,400,400,20\n";
    let cases = [
        (sky.replace(noon, ""), "sky.csv:41: comes 2:00 h after"),
        (sky.replace(noon, &noon.repeat(2)), "sky.csv:42: repeats the time"),
        (sky.replace(noon, "2023-01-02 12:30,9999,400,20\n"), "sky.csv:41: \"9999\" under \"GHI (W/m2)\" is missing"),
        (sky.split("2023-02-01").next().unwrap().into(), "covers 31 days"),
        (sky.replace("400", "0.4"), "Check its unit"),
        (sky.replace("GHI (W/m2)", "GHI (lux)"), "not a unit of irradiance"),
        (sky.replace("Latitude: 10\n", ""), "does not state its latitude"),
        (format!("Slope: 30 deg.\n{}", sky.replace("GHI (W/m2)", "G(i)")), "slope of 0"),
    ];
    for (text, message) in cases {
        folder.write("sky.csv", text);
        folder.refuses(&DESIGN, &[message]);
    }
}

#[test]
fn the_studys_head_gets_the_studys_pump() {
    let folder = Folder::with("study.json", project_text("networks/solar-pump.json"));
    let results = design(&folder, &[]);
    assert_eq!((&results.0["pump"], &results.0["worst_month"]), (&json!("P40240"), &json!("August")));
    assert_eq!(results.number("/pump_cost").round(), 1384.0);
    let too_high = folder.run(&[&DESIGN[..], &["--head", "240m"]].concat());
    assert_eq!(too_high.status, 3);
    assert!(too_high.stderr.contains("P80240 reaches 23.99 m at most"), "{}", too_high.stderr);
}

#[test]
fn a_dearer_pump_is_chosen_where_it_saves_more_in_panels() {
    let folder = study(monthly(10.0));
    folder.write(
        "pumps.csv",
        "Offers\nModel;Power (kW);Head range (m);Efficiency (%);Price\n\
         Cheap;2,0;0 - 40;20;400\nFine;0,1;25 - 40;30;1.000,50\n;2,0;;70;\nWeak;0,03;0 - 40;70;1\nDear;2;0 - 40;70;90 000",
    );
    let chosen =
        |price: u32| design(&folder, &["--catalog", "pumps.csv", "--set", &format!("solar.panel.price={price}")]);
    assert_eq!(chosen(1).0["pump"], "Cheap");
    assert_eq!(chosen(1000).number("/pump_cost"), 1000.5);
    assert!(chosen(1000).warning("pump_throttled", &["Fine"]).contains("burn 5 m"));
}

#[test]
fn a_polar_night_is_explained() {
    let output = study(monthly(80.0)).run(&DESIGN);
    assert_eq!(output.status, 3);
    assert!(output.stderr.contains("gives 0 m³ a day in January"), "{}", output.stderr);
}

#[test]
fn settings_that_cannot_be_meant_are_refused() {
    let folder = Folder::with("study.json", project_text("networks/solar-pump.json"));
    for (change, message) in [
        ("demand=24", "Give it with a unit"),
        ("head=0", "head is 0"),
        ("lift=20m", "lift is 20"),
        ("households=0", "households is 0"),
        ("source_yield=0.5L/s", "longer pumping_time"),
        ("solar.latitude=-50", "southern latitude is negative"),
        ("solar.sun_kwh_per_m2_day=[5,5]", "needs 12"),
        ("solar.sun_kwh_per_m2_day=null", "nothing gives the sun"),
        ("solar.panel.derating=85", "For per cent"),
        ("solar.panel.temperature_coefficient=0.4", "panel.temperature_coefficient is 0.4"),
        ("solar.pumps=[]", "number of pumps"),
        ("solar.currency=INR", "one currency"),
    ] {
        folder.refuses(&[&DESIGN[..], &["--set", change]].concat(), &[message]);
    }
    folder.write("pumps.csv", project_text("networks/solar-pumps.csv"));
    folder.refuses(&[&DESIGN[..], &["--catalog", "pumps.csv", "-o", "pumps.csv"]].concat(), &["is an input"]);
}

#[test]
fn an_odd_value_for_any_key_gives_an_error_or_finite_results() {
    let study: Value = serde_json::from_str(&project_text("solver-tests/version-1/solar.json")).unwrap();
    for object in ["", "/solar", "/solar/panel", "/solar/pumps/0"] {
        for key in study.pointer(object).unwrap().as_object().unwrap().keys() {
            for odd in [json!(0), json!(-1), json!(1e-300), json!(1e308)] {
                let mut study = study.clone();
                study.pointer_mut(object).unwrap()[key] = odd.clone();
                let output = Folder::with("study.json", study.to_string()).run(&DESIGN);
                let is_finite = !["NaN", "inf ", " - ", " -\n"].iter().any(|mark| output.stdout.contains(mark));
                assert!(matches!(output.status, 0 | 1 | 3) && is_finite, "{key} = {odd}: {}", output.stderr);
            }
        }
    }
}

#[test]
fn the_version_1_study_opens() {
    let results = Folder::new().json(&["design", "solar", &project_file("solver-tests/version-1/solar.json")]);
    assert_eq!(results.number("/cost"), 1500.0 + 8.0 * 200.0 + 700.0);
    assert_close(results.number("/months/0/level_kwh_per_m2"), 5.1, 1e-9);
}

/// 10 m³ a day at 20 m under a steady sky, with the default panel and pumps.
fn steady_sky() -> (SolarSettings, MemoryFiles) {
    let settings = SolarSettings::default().with_demand(10.0 / 86_400.0).with_head(20.0).with_weather("sky.csv");
    (settings, MemoryFiles::new().with("sky.csv", overcast(|_, _| 400)))
}

#[test]
fn the_library_gives_the_closed_form_from_files_in_memory() {
    let (settings, files) = steady_sky();
    let design = settings.with_tilt(0.0).run(&Context::default().with_files(&files)).unwrap();
    let watts = 300.0 * 0.4 * (1.0 - 0.004 * (32.5 - 25.0)) * 0.85;
    let from_a_panel = watts * 0.45 / (SPECIFIC_WEIGHT * 20.0) * 8.0 * 3600.0;
    // The only pump for this head takes 3 hp, and needs a tenth of that to start.
    let panels = f64::max(10.0 / from_a_panel, 0.1 * 3.0 * 745.7 / watts).ceil();
    assert_eq!((design.pump(), f64::from(design.panels()), design.array_power_w()), ("P80240", panels, 300.0 * panels));
    assert_close(design.cost(), 1448.95 + 300.0 * panels, 1e-9);
    assert_close(design.mean_daily_volumes_m3()[3], panels * from_a_panel, 1e-4);
    assert_eq!((design.days_short(), design.storage_m3(), design.currency()), (Some(0), Some(0.0), Some("USD")));
}

#[test]
fn the_settings_used_give_the_same_design_with_nothing_assumed() {
    let (on_weather, files) = steady_sky();
    let on_months = on_weather.clone().with("solar.clearness", [0.5; 12]).unwrap();
    for settings in [on_weather, on_months] {
        let context = Context::default().with_files(&files);
        let first = settings.run(&context).unwrap();
        let saved = files.clone().with("used.json", json!(first)["settings"].to_string());
        let loaded = SolarSettings::load("used.json", &Context::default().with_files(&saved)).unwrap();
        assert_eq!(json!(loaded), json!(first.settings_used()));

        let second = first.settings_used().run(&context).unwrap();
        let (of_defaults, others): (Vec<_>, Vec<_>) =
            first.warnings().iter().partition(|warning| warning.code.starts_with("usual_"));
        assert!(!of_defaults.is_empty());
        let mut expected = json!(first);
        expected["warnings"] = json!(others);
        assert_eq!(json!(second), expected);
    }
}

#[test]
fn a_loaded_study_keeps_its_folder_its_name_and_its_warnings_through_a_change() {
    let study = r#"{"version": 1, "demand": "10 m3/d", "head": "10.000 m", "solar": {"weather": "sky.csv"}}"#;
    let files = MemoryFiles::new().with("site/study.json", study).with("site/sky.csv", overcast(|_, _| 400));
    let context = Context::default().with_files(&files);
    let settings = SolarSettings::load("site/study.json", &context).unwrap().with("solar.tilt", 5).unwrap();
    assert_eq!(settings.run(&context).unwrap().warnings()[0].code, "decimal_mark");
    let error = settings.with("head", Value::Null).unwrap().run(&context).unwrap_err();
    assert_eq!(error.to_string(), "site/study.json: no head is given");
    Folder::new().refuses(&["design", "solar", "--demand", "9m3/d"], &["the flags: no head is given", "--head 16m"]);
}

#[test]
fn every_stage_reports_its_progress_and_a_run_can_be_cancelled() {
    let (settings, files) = steady_sky();
    let finished = Mutex::new(Vec::new());
    let note = |progress: Progress| {
        if progress.done == progress.total {
            finished.lock().unwrap().push(progress.stage);
        }
    };
    let context = Context::default().with_files(&files);
    settings.run(&context.with_progress(&note)).unwrap();
    let stages = ["reading the weather", "choosing the tilt", "choosing the pump", "running the weather"];
    assert_eq!(*finished.lock().unwrap(), stages);
    assert!(matches!(settings.run(&context.with_cancel(&AtomicBool::new(true))), Err(Error::Cancelled)));
}

#[test]
fn us_units_reach_the_tables_the_charts_and_the_warnings() {
    let (settings, files) = steady_sky();
    let pumps = "model,power (kW),min head (ft),max head (ft),price\nHigh,2,100,200,900";
    let files = files.with("pumps.csv", pumps);
    let settings = settings.with_head(15.24).with_lift(12.192).with_households(20).with_pump_catalogue("pumps.csv");
    let html = settings.run(&Context::default().with_files(&files)).unwrap().report().to_html(UnitSystem::Us);
    for words in ["2.642 kgal a day; 5.504 gpm at 50 ft", "40 ft of lift", "burn 50 ft", "Drawn from storage, kgal"] {
        assert!(html.contains(words), "{words}");
    }
    assert!(!["m³", "L/s", "litres"].iter().any(|unit| html.contains(unit)));
}
