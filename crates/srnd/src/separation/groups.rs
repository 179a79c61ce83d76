//! Packs connected groups of the parts of a partition. A group is a bit mask.

/// Beyond this many minimal groups or steps, the packing is not worth knowing.
const MOST_GROUPS: usize = 100;
const MOST_STEPS: u32 = 2000;

/// The most disjoint connected ones among `groups`, which are in rising order. `None` if that is hard to tell.
pub(super) fn most_disjoint(groups: &[usize], neighbours: &[usize]) -> Option<usize> {
    let mut minimal: Vec<usize> = Vec::new();
    for &group in groups {
        if minimal.iter().all(|smaller| smaller & !group != 0) && is_connected(group, neighbours) {
            minimal.push(group);
        }
        if minimal.len() > MOST_GROUPS {
            return None;
        }
    }
    pack(&minimal, 0, &mut 0)
}

fn is_connected(group: usize, neighbours: &[usize]) -> bool {
    let (mut pending, mut reached) = (1usize << group.trailing_zeros(), 0);
    while pending != 0 {
        let part = pending.trailing_zeros() as usize;
        reached |= 1 << part;
        pending = (pending | neighbours[part]) & group & !reached;
    }
    reached == group
}

fn pack(groups: &[usize], taken: usize, steps: &mut u32) -> Option<usize> {
    *steps += 1;
    let mut most = 0;
    for at in (0..groups.len()).filter(|&at| groups[at] & taken == 0) {
        most = most.max(1 + pack(&groups[at + 1..], taken | groups[at], steps)?);
    }
    (*steps <= MOST_STEPS).then_some(most)
}
