//! Weights from p-values, and the refusals of the keys that go with them.

use approx::assert_abs_diff_eq;
use mwcs::{Instance, Node, Scoring};

fn read(keys: &str) -> Result<Instance, String> {
    let nodes = r#"[{"id": "a", "p_value": 1e-8}, {"id": "b", "p_value": 0.6}, {"id": "c", "p_value": 1e-6}]"#;
    let text = format!(r#"{{"nodes": {nodes}, "edges": [{{"source": "c", "target": "d"}}] {keys}}}"#);
    serde_json::from_str(&text).map_err(|error| error.to_string())
}

fn weights(instance: &Instance) -> Vec<f64> {
    instance.network().nodes().iter().map(|node| node.data.weight).collect()
}

#[test]
fn scores_follow_their_formulas() {
    let mixed = read(r#", "fdr": 0.01, "mixture": {"lambda": 0.5, "a": 0.2}"#).unwrap();
    assert_abs_diff_eq!(mixed.scores().unwrap().tau, 0.00254429, epsilon = 1e-8);
    assert_abs_diff_eq!(weights(&mixed)[..3], [9.957421, -4.370463, 6.273285], epsilon = 1e-6);
    assert_eq!(serde_json::from_value::<Instance>(serde_json::to_value(&mixed).unwrap()).unwrap(), mixed);
    let cut = read(r#", "p_threshold": 0.6"#).unwrap();
    assert_eq!((weights(&cut)[1], weights(&cut)[3], cut.nodes_without_p_value()), (0.0, 0.6f64.ln(), vec![3]));
}

#[test]
fn the_fit_recovers_the_mixture_behind_its_quantiles() {
    for (lambda, a) in [(0.7, 0.3), (0.2, 0.1), (0.95, 0.5)] {
        let quantiles = |count: usize| (0..count).map(move |rank| (rank as f64 + 0.5) / count as f64);
        let noise = (4000.0 * lambda) as usize;
        let p_values = quantiles(noise).chain(quantiles(4000 - noise).map(|share| share.powf(1.0 / a))).map(Some);
        let instance = Instance::new((0..4000).map(|id| (id, Node::default())), []).unwrap();
        let scores =
            instance.with_p_values(p_values, Scoring::FalseDiscoveryRate(0.05, None)).unwrap().scores().unwrap();
        assert_abs_diff_eq!([scores.lambda.unwrap(), scores.a.unwrap()][..], [lambda, a], epsilon = 0.02);
    }
}

#[test]
fn keys_that_do_not_fit_together_are_named() {
    for (keys, expected) in [
        ("", "give `fdr` or `p_threshold`"),
        (r#", "fdr": 0.1, "p_threshold": 0.1"#, "p_threshold, fdr: at most one"),
        (r#", "fdr": 1.5"#, "fdr: 1.5 is not strictly between"),
        (r#", "mixture": {"lambda": 0.5, "a": 0.2}"#, "no effect without `fdr`"),
    ] {
        assert!(read(keys).unwrap_err().contains(expected), "{keys}");
    }
    for (text, expected) in [
        (r#"{"nodes": [{"id": 1, "p_value": 0}], "fdr": 0.1}"#, "nodes[0].p_value: 0 is not above 0"),
        (r#"{"nodes": [{"id": 1, "signals": ["s"]}]}"#, "nodes[0].signals: `s` is not among"),
        (
            r#"{"nodes": [{"id": 1, "signals": [7]}, {"id": 2, "signals": [7]}], "signals": [{"id": 7, "weight": -1}]}"#,
            "the negative signal `7` is shared",
        ),
    ] {
        assert!(serde_json::from_str::<Instance>(text).unwrap_err().to_string().contains(expected), "{text}");
    }
}
