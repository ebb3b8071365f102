//! The most valuable set of projects that a budget pays for.

/// Beyond this many sets that no other beats, those of nearly the same value are thinned out.
const MAX_FRONT: usize = 20_000;

/// Each project has versions of `[cost, value]`, of which at most one is built. Returns the best
/// set as `[project, version]`.
///
/// It keeps only the sets that no cheaper set equals in value (Nemhauser and Ullmann, 1969).
pub(crate) fn best_within(budget: f64, projects: &[Vec<[f64; 2]>]) -> Vec<[usize; 2]> {
    let mut front: Vec<(f64, f64, Vec<[usize; 2]>)> = vec![(0.0, 0.0, Vec::new())];
    for (project, versions) in projects.iter().enumerate() {
        let mut with = Vec::new();
        for (version, [cost, value]) in versions.iter().enumerate() {
            let affordable = front.iter().filter(|(spent, ..)| spent + cost <= budget);
            with.extend(
                affordable.map(|(spent, worth, set)| {
                    (spent + cost, worth + value, [set, &[[project, version]][..]].concat())
                }),
            );
        }
        front.extend(with);
        front.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        let best = front.iter().map(|set| set.1).fold(0.0, f64::max);
        let least_gain = if front.len() > MAX_FRONT { best / MAX_FRONT as f64 } else { 0.0 };
        front.dedup_by(|dearer, kept| dearer.1 <= kept.1 + least_gain);
    }
    front.pop().map(|(.., set)| set).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_ratio_is_passed_over_when_two_others_are_worth_more() {
        let projects = [vec![[6.0, 9.0]], vec![[5.0, 6.0], [3.0, 2.0]], vec![[5.0, 6.0]], vec![[0.5, -1.0]]];
        assert_eq!(best_within(10.5, &projects), [[1, 0], [2, 0]]);
        assert_eq!(best_within(9.0, &projects), [[0, 0], [1, 1]]);
        assert!(best_within(1.0, &projects).is_empty());
    }
}
