//! The figures of Rintoul (2012), and those of the scheme as built.

use crate::support::{Folder, assert_close, project_file};

#[test]
fn the_scheme_as_built_is_the_default() {
    let output = Folder::new().run(&["recover"]);
    assert!(output.stderr.contains("built-in Loch Turret") && output.stdout.contains("302,282 kWh"));
    let results = Folder::new().json(&["recover"]);
    assert_close(results.number("/total/energy_kwh_per_year"), 302_282.0, 30.0);
    assert_close(results.number("/proof/energy_kwh_per_year"), 302_282.0, 300.0);
    assert_eq!(results.number("/total/capital_cost"), 648_000.0);
    for (rank, head) in [52.79, 56.23, 26.10].into_iter().enumerate() {
        assert_close(results.number(&format!("/sites/{rank}/usable_head_m")), head, 0.005);
    }
}

#[test]
fn the_thesis_model_gives_the_studys_flows_and_energy() {
    let (folder, network) = (Folder::new(), project_file("networks/loch-turret-thesis.json"));
    let results = folder.json(&["solve", &network]);
    let pipes = ["1.1", "1a", "1.2", "2", "2a", "3", "3a", "4"];
    for (pipe, litres) in pipes.into_iter().zip([81.014, 32.614, 48.399, 48.399, 16.418, 31.982, 20.084, 11.898]) {
        assert_close(1000.0 * results.flow(pipe, 0), litres, 0.005 * litres);
    }
    assert_close(
        folder.json(&["recover", &network]).number("/total/energy_kwh_per_year"),
        330_990.0,
        0.005 * 330_990.0,
    );
}

#[test]
fn the_extension_cases_match() {
    let [network, study] =
        ["thesis.json", "extension.study.json"].map(|name| project_file(&format!("networks/loch-turret-{name}")));
    let results = Folder::new().json(&["recover", &network, "--study", &study]);
    // For 200 mm the study prints 559,573 kWh, of which 180,632 are from 56.8 L/s at Crossgates.
    // Its own solver output has 57.878 L/s there.
    let first = 559_573.0 - 180_632.0 + 0.65 * 558_360.0 * 0.057_878 * 8.76;
    for (case, (litres, energy)) in
        [(16.756, Some(first)), (25.920, Some(584_103.0)), (34.686, Some(603_617.0)), (42.024, None)]
            .into_iter()
            .enumerate()
    {
        assert_close(
            1000.0 * results.number(&format!("/scenarios/{case}/pipes/0/peak_flow_m3s")),
            litres,
            0.005 * litres,
        );
        energy.inspect(|&energy| {
            assert_close(results.number(&format!("/scenarios/{case}/energy_kwh_per_year")), energy, 0.005 * energy)
        });
    }
    assert_close(results.number("/scenarios/3/pipes/0/peak_velocity_ms"), 0.44, 0.005);
    assert!(results.0["scenarios"][3]["breaches"]["too_slow"].as_array().unwrap().contains(&"5".into()));
}

#[test]
fn a_cap_moves_a_site_into_the_higher_tariff_band() {
    let results = Folder::new().json(&["recover", "--capacity-cap", "15kW", "--sites", "Gilmerton"]);
    assert_close(results.number("/total/energy_kwh_per_year"), 15.0 * 8760.0, 1e-6);
    assert_close(results.number("/total/revenue_per_year"), 15.0 * 8760.0 * (0.207 + 0.032), 1e-6);
}

#[test]
fn a_budget_buys_the_best_sites_that_pay() {
    for (budget, sites) in [("300000", &["Gilmerton"][..]), ("1000000", &["Gilmerton", "Crossgates"]), ("1000", &[])] {
        assert_eq!(Folder::new().json(&["recover", "--budget", budget]).0["total"]["sites"], serde_json::json!(sites));
    }
}
