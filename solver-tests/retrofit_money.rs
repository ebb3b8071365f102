//! What a retrofit costs and earns, and the advice that follows.

use serde_json::json;

use crate::support::{Folder, Results, assert_close};

/// ρg at 20 °C, in kN/m³.
const WEIGHT: f64 = 0.998_207 * 9.80665;

/// A day at one flow in L/s and one head in metres, with `hours` of them flowing.
fn day(flow: f64, head: f64, hours: usize) -> Folder {
    let row = |hour| format!("2026-03-02 {hour:02}:00,{},{},30\n", if hour < hours { flow } else { 0.0 }, 30.0 + head);
    Folder::with("day.csv", format!("time,flow (L/s),up (m),down (m)\n{}", (0..24).map(row).collect::<String>()))
}

fn study(folder: &Folder, settings: &[&str]) -> Results {
    let flags = settings.iter().flat_map(|setting| ["--set", setting]);
    folder.json(&["recover", "--log", "day.csv"].into_iter().chain(flags).collect::<Vec<_>>())
}

/// A machine that makes 10 kW all the time, in a study with no upkeep, escalation or discounting, over ten years.
fn plain(settings: &[&str]) -> Results {
    let efficiency = format!("efficiency={}", 10.0 / (WEIGHT * 0.04 * 50.0));
    let plain = [&efficiency, "availability=1", "upkeep=0", "price_escalation=0", "discount_rate=0", "years=10"];
    study(&day(40.0, 50.0, 24), &[&plain, settings].concat())
}

#[test]
fn the_range_of_cost_holds_what_built_projects_cost() {
    // Halifax in 2014, Skagit in 2021 and Schramberg in 2009, from press reports. The duties are made up to match
    // their ratings. The estimates were fitted with these in view, so this is a regression test.
    let projects = [
        (day(110.0, 40.0, 24), ["currency=USD", "price_year=2014", "exchange_rates.EUR=1.33"], 443_000.0),
        (day(80.0, 39.0, 12), ["currency=USD", "price_year=2021", "exchange_rates.EUR=1.18"], 370_000.0),
        (day(10.0, 200.0, 12), ["currency=EUR", "price_year=2009", "years=20"], 54_000.0),
    ];
    for (folder, settings, paid) in projects {
        let results = study(&folder, &settings);
        let ratio = results.number("/sites/0/capital_cost") / paid;
        assert!((1.0 / 1.5..1.5).contains(&ratio), "{ratio} of {paid}");
        assert!(
            (results.number("/sites/0/capital_range/0")..results.number("/sites/0/capital_range/1")).contains(&paid)
        );
    }
}

#[test]
fn the_estimate_stays_near_the_conduit_correlation_at_every_size() {
    for flow in [10.0, 60.0, 300.0, 2500.0] {
        let results = study(&day(flow, 50.0, 24), &["currency=USD", "price_year=2014", "exchange_rates.EUR=1.33"]);
        let megawatts = results.number("/sites/0/capacity_kw") / 1000.0;
        let ornl = 9_297_820.0 * megawatts.powf(0.81) * (50.0f64 / 0.3048).powf(-0.1);
        let ratio = results.number("/sites/0/capital_cost") / ornl;
        assert!((0.45..1.5).contains(&ratio), "{ratio} at {flow} L/s");
    }
}

#[test]
fn quoted_items_are_added_up_and_only_the_rest_has_a_range() {
    let quotes = ["machine_cost=10000", "chamber_cost=20000", "controls_cost=6000", "design_share=10%"];
    let whole = plain(&[&quotes[..], &["grid_cost=4000"]].concat());
    assert_close(whole.number("/sites/0/capital_cost"), 40_000.0 * 1.1 * 1.2, 1e-6);
    assert_eq!(whole.0["sites"][0]["capital_range"][0], whole.0["sites"][0]["capital_range"][1]);

    let partial = plain(&quotes);
    let connection = &partial.0["sites"][0]["design"]["cost_items"][3];
    assert_eq!((&connection["item"], &connection["source"]), (&json!("connection"), &json!("estimated")));
    let highest = (36_000.0 + 2.0 * connection["cost"].as_f64().unwrap()) * 1.1 * 1.2;
    assert_close(partial.number("/sites/0/capital_range/1"), highest, 1e-6);
}

#[test]
fn build_is_said_only_where_it_pays_across_the_range() {
    // It earns 87,600 in all.
    for (capital, decision) in
        [(40_000, "build"), (50_000, "get_quote"), (170_000, "get_quote"), (180_000, "do_not_build")]
    {
        let results = plain(&[&format!("capital_cost={capital}"), "capital_range=[0.5,2]"]);
        assert_eq!(results.0["sites"][0]["decision"], decision, "{capital}");
        assert_close(results.number("/sites/0/break_even_capital"), 87_600.0, 1.0);
    }
    // Upkeep that is a share of the capital rises with it: C + 10 × 0.05 C = 87,600.
    let steady = plain(&["capital_cost=1000", "upkeep=5%", "cost_escalation=0"]);
    assert_close(steady.number("/sites/0/break_even_capital"), 58_400.0, 1.0);
}

#[test]
fn the_first_screen_has_the_decision_and_the_warnings_that_bear_on_it() {
    let folder = day(40.0, 50.0, 24);
    let doubtful = folder.run(&["recover", "--log", "day.csv"]).stdout.replace("\n  ", " ");
    assert!(doubtful.contains("Get a quote for day") && !doubtful.contains("Build"), "{doubtful}");
    let in_cents = folder.run(&["recover", "--log", "day.csv", "--export-price", "14"]).stdout;
    let place = |words| in_cents.find(words).unwrap_or_else(|| panic!("no {words} in {in_cents}"));
    assert!(
        place("Build day") < place("cents")
            && place("cents") < place("Not checked")
            && place("Not checked") < place("Sites")
    );
}

#[test]
fn a_quote_does_not_change_the_machine() {
    let folder = day(150.0, 80.0, 24);
    let design = |settings: &[&str]| study(&folder, settings).0["sites"][0]["design"]["flow_m3s"].clone();
    for quote in ["capital_cost=60000", "machine_cost=1", "chamber_cost=900000", "grant=500000"] {
        assert_eq!(design(&[quote]), design(&[]), "{quote}");
    }
}

#[test]
fn a_grant_and_a_loan_change_the_owners_cash() {
    let loan = r#"loan={"share": "50 %", "rate": "10 %", "years": 2}"#;
    let results = plain(&["capital_cost=100000", "grant=10000", "grant_share=6%", loan]);
    // 42,000 is borrowed, and 42,000 = r / 1.1 + r / 1.21 gives r = 24,200.
    for (year, cash) in [(0, -42_000.0), (1, 8760.0 - 24_200.0), (2, 8760.0 - 24_200.0), (3, 8760.0)] {
        assert_close(results.number(&format!("/sites/0/cash_flow/{year}")), cash, 0.1);
    }
    assert_close(results.number("/sites/0/payback_years"), 84_000.0 / 8760.0, 1e-3);
    assert_close(results.number("/sites/0/levelised_cost_per_kwh"), 100_000.0 / 876_000.0, 1e-5);
    plain(&["capital_cost=50000", loan]).warning("loan_not_covered", &["day"]);
}

#[test]
fn a_load_profile_and_net_metering_value_what_is_used_on_site() {
    let revenue =
        |settings: &[&str]| plain(&[&["site_load=8kW"], settings].concat()).number("/sites/0/revenue_per_year");
    assert_close(revenue(&[]), 8760.0 * (8.0 * 0.2 + 2.0 * 0.1), 0.5);
    // The load is 16 kW for half of the day, and takes all 10 kW then.
    assert_close(revenue(&["load_profile=[0,2]"]), 4380.0 * 10.0 * (0.2 + 0.1), 0.5);
    assert_close(revenue(&["load_profile=[0,2]", "net_metering=true"]), revenue(&[]), 0.5);
    Folder::new().refuses(&["recover", "--set", "net_metering=true"], &["need a site_load"]);
}

#[test]
fn slips_in_prices_and_exchange_rates_are_questioned() {
    let has = |code: &str, settings: &[&str]| {
        plain(settings).0["warnings"].as_array().unwrap().iter().any(|warning| warning["code"] == code)
    };
    assert!(has("suspect_price", &["export_price=14"]) && !has("suspect_price", &["export_price=0.45"]));
    assert!(!has("suspect_price", &["currency=JPY", "exchange_rates.EUR=165", "export_price=34"]));
    for (currency, right) in [("GBP", 0.86), ("USD", 1.18), ("INR", 90.0)] {
        let [usual, inverted] = [right, 1.0 / right].map(|rate| {
            has("suspect_exchange_rate", &[&format!("currency={currency}"), &format!("exchange_rates.EUR={rate}")])
        });
        assert_eq!((usual, inverted), (false, true), "{currency}");
    }
}

#[test]
fn the_spread_is_seeded_and_capital_is_the_greatest_risk() {
    let folder = day(40.0, 50.0, 24);
    let [first, again, other] = ["seed=1", "seed=1", "seed=2"].map(|seed| study(&folder, &["export_price=0.25", seed]));
    assert!(first.0["total"] == again.0["total"] && first.0["total"]["uncertainty"] != other.0["total"]["uncertainty"]);
    for figure in ["energy_kwh_per_year", "npv"] {
        let [p90, p50, p10] =
            ["p90", "p50", "p10"].map(|level| first.number(&format!("/total/uncertainty/{figure}/{level}")));
        assert!(p90 < p50 && p50 < p10, "{figure}");
    }
    // The means of the triangles for a given efficiency and for availability are 2.95 / 3 and 2.85 / 3.
    let median = plain(&[]).number("/sites/0/uncertainty/energy_kwh_per_year/p50");
    assert_close(median, 87_600.0 * 2.95 / 3.0 * 2.85 / 3.0, 876.0);
    assert_eq!(first.0["sensitivity"][0]["assumption"], "capital cost");
}

#[test]
fn the_specification_counts_hours_starts_and_stages() {
    let results = study(&day(3.0, 300.0, 6), &["machine=pat", "max_units=1", "availability=1"]);
    assert_close(results.number("/sites/0/design/running_hours_per_year"), 2190.0, 1e-6);
    assert_close(results.number("/sites/0/design/starts_per_day"), 1.0, 1e-9);
    let [flow, head, stages, rpm] =
        ["flow_m3s", "head_m", "stages", "speed_rpm"].map(|key| results.number(&format!("/sites/0/design/{key}")));
    assert_close(
        results.number("/sites/0/design/specific_speed"),
        rpm * flow.sqrt() / (head / stages).powf(0.75),
        1e-9,
    );
    assert!(stages > 4.0 && results.number("/sites/0/design/peak_efficiency") < 0.6);
}
