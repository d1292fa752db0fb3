//! What `bench` reports and how it judges. Nothing here depends on how fast anything is.

use super::*;

#[test]
fn a_report_has_the_work_and_the_times_of_each_device() {
    let report = Sandbox::new().json("bench perturb-f png --quick");
    let results = report["results"].as_array().unwrap();
    let on =
        |is_cpu: bool| results.iter().filter(move |result| (result["device"] == "cpu") == is_cpu);
    assert_eq!(on(true).map(|result| &result["name"]).collect::<Vec<_>>(), ["perturb-f64", "png"]);
    assert_eq!(on(true).next_back().unwrap()["work"], 1920 * 1080);
    assert!(on(false).count() > 0 && report["passed"] == true);
    for result in on(false) {
        let number = |key: &str| result[key].as_f64().unwrap();
        assert!((number("rate") * number("median_seconds") / number("work") - 1.0).abs() < 1e-9);
        assert!(number("skipped_iterations") > number("work") && number("runs") >= 3.0);
        for part in ["compile", "upload", "kernel", "readback"] {
            assert!(result["seconds"][part].as_f64() > Some(0.0), "{part}: {result}");
        }
    }
}

#[test]
fn a_baseline_fails_a_run_that_is_slower() {
    let (sandbox, words) = (Sandbox::new(), "bench png --quick --backend cpu --baseline old.json");
    // The fixture is frozen: every later release must read it.
    let mut baseline: serde_json::Value =
        serde_json::from_slice(&fixture("bench-v1.json")).unwrap();
    for (rate, tolerance, code) in [(1.0, "0", 0), (1e15, "50%", 1), (1e15, "100", 0)] {
        baseline["results"][0]["rate"] = rate.into();
        sandbox.write("old.json", baseline.to_string());
        let output = sandbox
            .command(&format!("{words} --tolerance {tolerance}"))
            .assert()
            .code(code)
            .get_output()
            .clone();
        assert_eq!(String::from_utf8_lossy(&output.stdout).contains("REGRESSED"), code == 1);
    }
    sandbox.refuses(&words.replace("png", "paint"), 2, "none of these workloads");
    sandbox.refuses("bench nothing", 2, "diamond-square");
    sandbox.write("old.json", "{}");
    sandbox.refuses(words, 2, "old.json");
}
