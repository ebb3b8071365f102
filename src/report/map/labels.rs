//! Places for a map's labels, clear of each other and of the marks.

use textwrap::core::display_width;

/// The height of the letters in pixels, as the style sheet has it.
pub(crate) const FONT_SIZE: f64 = 13.0;
/// The width of a bold letter, on the generous side.
const LETTER: f64 = 0.72 * FONT_SIZE;
/// Half the side of the square that a mark takes up.
const MARK: f64 = 7.0;

/// Left, top, right and bottom.
type Area = [f64; 4];

fn around([x, y]: [f64; 2], [across, down]: [f64; 2]) -> Area {
    [x - across, y - down, x + across, y + down]
}

fn overlap(a: &Area, b: &Area) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

/// How far from its mark each label's centre lies, on a sheet of this size. The first labels have first
/// choice, and one that fits nowhere gets `None`. Each covers as few of the `dots` as it can.
pub(crate) fn offsets(
    marks: &[([f64; 2], &str)],
    dots: &[[f64; 2]],
    [width, height]: [f64; 2],
) -> Vec<Option<[f64; 2]>> {
    let mut taken: Vec<Area> = marks.iter().map(|&(at, _)| around(at, [MARK; 2])).collect();
    let place = |&([x, y], label): &([f64; 2], &str)| {
        let half = [LETTER * display_width(label) as f64 / 2.0, FONT_SIZE / 2.0];
        let [across, down] = half.map(|half| half + MARK + 2.0);
        let area = |[right, below]: [f64; 2]| around([x + right, y + below], half);
        let is_free = |area: Area| {
            let is_on_sheet = area[0] >= 0.0 && area[1] >= 0.0 && area[2] <= width && area[3] <= height;
            is_on_sheet && !taken.iter().any(|other| overlap(&area, other))
        };
        let sides = [[across, 0.0], [0.0, -down], [0.0, down], [-across, 0.0]];
        let corners = [[across, -down], [across, down], [-across, -down], [-across, down]];
        let covered = |area: Area| dots.iter().filter(|&&dot| overlap(&area, &around(dot, [MARK / 2.0; 2]))).count();
        let free = sides.into_iter().chain(corners).filter(|&offset| is_free(area(offset)));
        let offset = free.min_by_key(|&offset| covered(area(offset)))?;
        taken.push(area(offset));
        Some(offset)
    };
    marks.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_go_round_a_mark_until_no_side_is_free() {
        let found = offsets(&[([50.0, 50.0], "A"); 9], &[], [100.0; 2]);
        assert_eq!(found.iter().flatten().count(), 8);
        assert_eq!(found[8], None);
    }

    #[test]
    fn a_label_spares_the_dot_beside_its_mark() {
        let [across, down] = offsets(&[([50.0, 50.0], "A")], &[[64.0, 50.0]], [100.0; 2])[0].unwrap();
        assert!(across == 0.0 && down < 0.0);
    }

    #[test]
    fn a_label_stays_on_the_sheet() {
        let [across, down] = offsets(&[([95.0, 50.0], "Mill")], &[], [100.0; 2])[0].unwrap();
        assert!(across < 0.0 && down == 0.0);
    }
}
