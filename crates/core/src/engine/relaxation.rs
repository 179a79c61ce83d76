//! The LP of the search: the rows of the model, followed by the cuts that are in use.

use robnet_coin::Standing;

use super::lp::retain_marked;
use super::pool::{CutId, Origin, Pool};
use super::{Basis, Lp, Model, Row, Settings};
use crate::Error;

const STANDINGS: [Standing; 3] = [Standing::Basic, Standing::AtLower, Standing::AtUpper];

/// A basis in little memory, which survives the coming and going of cuts.
#[derive(Debug)]
pub(super) struct WarmStart {
    /// Two bits for each variable and then for each row of the model.
    packed: Box<[u8]>,
    /// The nonbasic cuts, by ascending number.
    binding: Box<[(CutId, Standing)]>,
    /// If there are several threads: the one whose pool those numbers are of, and the cuts themselves for the others.
    travelling: Option<Box<Travelling>>,
}

#[derive(Debug)]
struct Travelling {
    home: usize,
    cuts: Vec<(Row, Origin)>,
}

impl WarmStart {
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.packed.len()
            + size_of_val(&*self.binding)
            + self.travelling.as_ref().map_or(0, |it| size_of_val(&*it.cuts))
    }

    fn standing_of(&self, id: CutId) -> Standing {
        self.binding.binary_search_by_key(&id, |entry| entry.0).map_or(Standing::Basic, |at| self.binding[at].1)
    }
}

#[derive(Debug, Clone, Copy)]
struct Active {
    id: CutId,
    /// The solves in a row in which it was slack.
    age: u32,
}

#[derive(Debug)]
pub(super) struct Relaxation {
    pub lp: Lp,
    pub pool: Pool,
    model_rows: usize,
    active: Vec<Active>,
    cut_age: u32,
    cuts_per_round: usize,
    parallelism: f64,
    /// The number of this thread, if the search may have several.
    pub seat: Option<usize>,
}

impl Relaxation {
    pub fn new(model: &Model, settings: &Settings, pool: Pool) -> Result<Self, Error> {
        let mut relaxation = Self {
            lp: Lp::with_rows(model, model.rows.clone())?,
            pool,
            model_rows: model.rows.len(),
            active: Vec::new(),
            cut_age: settings.cut_age,
            cuts_per_round: settings.cuts_per_round,
            parallelism: settings.parallelism,
            seat: None,
        };
        relaxation.lp.allow_dense(settings.dense_simplex);
        for row in &model.lazy_rows {
            relaxation.insert(row.clone(), Origin::Permanent);
        }
        Ok(relaxation)
    }

    /// Puts `row` into the pool.
    pub fn insert(&mut self, row: Row, origin: Origin) -> CutId {
        self.pool.insert(row, origin, self.lp.scaling())
    }

    pub fn is_in_lp(&self, id: CutId) -> bool {
        self.pool.get(id).is_some_and(|cut| cut.in_lp)
    }

    /// Puts a cut into the LP, unless it is there or forgotten. Returns whether it did.
    pub fn activate(&mut self, id: CutId) -> bool {
        let Some(cut) = self.pool.wake(id).filter(|cut| !cut.in_lp) else { return false };
        cut.in_lp = true;
        self.lp.add_row(cut.row.clone());
        self.active.push(Active { id, age: 0 });
        true
    }

    /// Puts those of `candidates` into the LP that cut its point off the furthest. Returns their number.
    pub fn activate_best(&mut self, mut candidates: Vec<CutId>) -> usize {
        if candidates.len() > self.cuts_per_round || self.parallelism < 1.0 {
            let efficacy = |id| self.pool.get(id).map_or(0.0, |cut| cut.efficacy(cut.row.violation(self.lp.values())));
            let mut ranked: Vec<(f64, CutId)> = candidates.iter().map(|&id| (efficacy(id), id)).collect();
            ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
            candidates = ranked.into_iter().map(|(_, id)| id).collect();
        }
        let most = self.cuts_per_round;
        if self.parallelism < 1.0 {
            candidates.dedup();
            candidates = self.pool.diverse(candidates, most, self.parallelism, self.lp.scaling());
        }
        candidates.into_iter().filter(|&id| self.activate(id)).take(most).count()
    }

    /// Notes which cuts were slack in the solve just made.
    pub fn grow_older(&mut self) {
        if !self.active.is_empty() {
            for (active, standing) in self.active.iter_mut().zip(self.lp.row_basis(self.model_rows)) {
                active.age = if standing == Standing::Basic { active.age.saturating_add(1) } else { 0 };
            }
        }
    }

    /// Moves the cuts that have long been slack to the pool.
    pub fn purge(&mut self) {
        let kept: Vec<bool> = self.active.iter().map(|active| active.age <= self.cut_age).collect();
        for (active, _) in self.active.iter().zip(&kept).filter(|(_, kept)| !**kept) {
            if let Some(cut) = self.pool.wake(active.id) {
                cut.in_lp = false;
            }
        }
        if kept.contains(&false) {
            self.lp.retain_rows(|row| row < self.model_rows || kept[row - self.model_rows]);
            retain_marked(&mut self.active, &kept);
        }
    }

    /// Purges only if that shrinks the LP by enough to pay for a new factorisation.
    pub fn purge_if_worthwhile(&mut self) {
        let old = self.active.iter().filter(|active| active.age > self.cut_age).count();
        if 5 * old > self.lp.rows().len() + 25 {
            self.purge();
        }
    }

    pub fn save(&self) -> WarmStart {
        let Basis { mut columns, rows } = self.lp.basis();
        columns.extend(&rows[..self.model_rows]);
        let pack = |four: &[Standing]| four.iter().rev().fold(0, |byte, &standing| byte << 2 | standing as u8);
        let cuts = self.active.iter().zip(&rows[self.model_rows..]).map(|(active, &standing)| (active.id, standing));
        let mut binding: Box<[_]> = cuts.filter(|entry| entry.1 != Standing::Basic).collect();
        binding.sort_unstable_by_key(|entry| entry.0);
        let cuts = binding.iter().filter_map(|entry| self.pool.get(entry.0)).map(|cut| (cut.row.clone(), cut.origin));
        let travelling = self.seat.map(|home| Box::new(Travelling { home, cuts: cuts.collect() }));
        WarmStart { packed: columns.chunks(4).map(pack).collect(), binding, travelling }
    }

    pub fn restore(&mut self, start: &WarmStart) -> Result<(), Error> {
        if let Some(foreign) = start.travelling.as_ref().filter(|it| Some(it.home) != self.seat) {
            let adopt = |((row, origin), entry): (&(Row, Origin), &(CutId, Standing))| {
                (self.insert(row.clone(), *origin), entry.1)
            };
            let mut binding: Box<[_]> = foreign.cuts.iter().zip(&start.binding).map(adopt).collect();
            binding.sort_unstable_by_key(|entry| entry.0);
            return self.restore(&WarmStart { packed: start.packed.clone(), binding, travelling: None });
        }
        for active in self.active.iter_mut().filter(|active| start.standing_of(active.id) != Standing::Basic) {
            active.age = 0;
        }
        if start.binding.iter().filter(|entry| self.activate(entry.0)).count() > 0 {
            self.purge();
        } else {
            self.purge_if_worthwhile();
        }
        let unpack = |at: usize| STANDINGS[usize::from(start.packed[at / 4] >> (2 * (at % 4)) & 3)];
        let var_count = self.lp.values().len();
        let cuts = self.active.iter().map(|active| start.standing_of(active.id));
        let rows = (var_count..var_count + self.model_rows).map(unpack).chain(cuts).collect();
        self.lp.set_basis(&Basis { columns: (0..var_count).map(unpack).collect(), rows })
    }

    /// The cuts that were binding in the last solve or came after it, but for generic ones.
    pub fn binding_cuts(&self) -> Vec<Row> {
        let cuts = self.active.iter().filter(|active| active.age == 0).filter_map(|active| self.pool.get(active.id));
        cuts.filter(|cut| cut.origin != Origin::Generic).map(|cut| cut.row.clone()).collect()
    }

    /// The cuts that are in the LP or have been of use lately, but for generic ones.
    pub fn recent_cuts(&self) -> Vec<Row> {
        self.pool.awake().filter(|(_, cut)| cut.origin != Origin::Generic).map(|(_, cut)| cut.row.clone()).collect()
    }

    /// Puts every awake cut into the LP, and says whether any was missing.
    pub fn activate_all(&mut self) -> bool {
        let all: Vec<CutId> = self.pool.awake().map(|(id, _)| id).collect();
        all.into_iter().filter(|&id| self.activate(id)).count() > 0
    }
}
