//! How the numbers of one kind of asset move when its table is edited.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

/// Pairs the assets of two versions of a table by their identifiers.
///
/// ```
/// use ampstream_grid::Renumbering;
///
/// let lines = Renumbering::between(["north", "south", "east"], ["east", "west", "north"]);
/// let mut hours = vec![10, 20, 30];
/// lines.carry(&mut hours);
/// assert_eq!(hours, [30, 0, 10]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Renumbering {
    /// By an asset's number now.
    before: Vec<Option<usize>>,
    /// By its number before.
    now: Vec<Option<usize>>,
}

impl Renumbering {
    /// From the identifiers of both versions, each in its order.
    pub fn between<Id: Eq + Hash>(
        before: impl IntoIterator<Item = Id>,
        now: impl IntoIterator<Item = Id>,
    ) -> Self {
        let before: Vec<_> = before.into_iter().collect();
        let numbers: HashMap<_, _> = before.iter().zip(0..).collect();
        Self::new(before.len(), now.into_iter().map(|id| numbers.get(&id).copied()).collect())
    }

    fn new(count_before: usize, before: Vec<Option<usize>>) -> Self {
        let mut now = vec![None; count_before];
        for (number, &was) in before.iter().enumerate() {
            was.into_iter().for_each(|was| now[was] = Some(number));
        }
        Self { before, now }
    }

    /// The same, but an asset counts as removed and added unless `keep(before, now)` holds.
    pub fn filtered(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let kept = |(now, before): (usize, &Option<usize>)| before.filter(|&was| keep(was, now));
        Self::new(self.now.len(), self.before.iter().enumerate().map(kept).collect())
    }

    /// The number that an asset had, unless it is new.
    pub fn before(&self, now: usize) -> Option<usize> {
        self.before.get(now).copied().flatten()
    }

    /// The number that an asset has now, unless it was removed.
    pub fn now(&self, before: usize) -> Option<usize> {
        self.now.get(before).copied().flatten()
    }

    /// How many assets there are now.
    pub fn count(&self) -> usize {
        self.before.len()
    }

    /// Whether every asset has kept its number, and none is new.
    pub fn is_identity(&self) -> bool {
        self.before.iter().copied().eq((0..self.now.len()).map(Some))
    }

    /// Moves each asset's value to its new place. A new asset gets the default.
    pub fn carry<T: Default>(&self, values: &mut Vec<T>) {
        self.carry_or(values, |_| T::default());
    }

    /// The same, but a new asset gets what `new` makes of its number.
    pub fn carry_or<T>(&self, values: &mut Vec<T>, mut new: impl FnMut(usize) -> T) {
        let mut old: Vec<_> = values.drain(..).map(Some).collect();
        values.extend(self.before.iter().enumerate().map(|(now, before)| {
            before.and_then(|before| old.get_mut(before)?.take()).unwrap_or_else(|| new(now))
        }));
    }

    /// Renumbers the keys of a map, and drops those of removed assets.
    pub fn carry_keys<K, V>(&self, map: &mut BTreeMap<K, V>)
    where
        K: Ord + TryFrom<usize> + TryInto<usize>,
    {
        let entries = std::mem::take(map).into_iter();
        *map = entries.filter_map(|(key, value)| Some((self.key(key)?, value))).collect();
    }

    /// [`now`](Self::now), for a number of any type.
    pub(crate) fn key<K: TryFrom<usize> + TryInto<usize>>(&self, before: K) -> Option<K> {
        self.now(before.try_into().ok()?)?.try_into().ok()
    }
}
