//! Long strings and collections, against plain models of them.

use std::hash::{BuildHasher, RandomState};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use fastrand::Rng;
use rasm_syntax::{ElementType, List, Multiset, Set, Text, Value};

#[test]
fn a_value_is_two_words_and_can_be_shared() {
    fn shareable(_: impl Send + Sync + UnwindSafe + RefUnwindSafe) {}
    fn sendable(_: impl Send + Sync) {}
    assert_eq!(size_of::<Value>(), 16);
    shareable(Text::default());
    sendable(Value::Undef);
    sendable(List::default().iter());
}

/// The integers below a bound. It counts how often it is asked.
struct Below {
    bound: i64,
    asked: AtomicUsize,
}

fn below(bound: i64) -> Arc<Below> {
    Arc::new(Below { bound, asked: AtomicUsize::new(0) })
}

impl ElementType for Below {
    fn admits(&self, element: &Value) -> bool {
        self.asked.fetch_add(1, Ordering::Relaxed);
        *element < Value::Int(self.bound)
    }
}

impl PartialEq for Below {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound
    }
}

impl Eq for Below {}

#[test]
fn checks_agree_with_a_walk_through_any_changes() {
    let mut random = Rng::with_seed(1);
    // More types than a census remembers.
    let types: Vec<_> = (90..102).map(below).collect();
    let mut versions =
        vec![(Set::from_range(0..=60), Multiset::from_iter((0..60).map(Value::Int)))];
    for _ in 0..5000 {
        let recent = versions.len().saturating_sub(3)..versions.len();
        let (mut set, mut multiset) = versions[random.usize(recent)].clone();
        let element = Value::Int(random.i64(0..100));
        if random.bool() {
            set.insert(element.clone());
            multiset.insert(element, random.u64(0..3));
        } else {
            set.remove(&element);
            multiset.remove(&element, random.u64(0..6));
        }
        let of = &types[random.usize(..types.len())];
        assert_eq!(set.all_of(of), set.iter().all(|element| of.admits(&element)));
        assert_eq!(multiset.all_of(of), multiset.iter().all(|element| of.admits(element)));
        versions.push((set, multiset));
    }
}

#[test]
fn a_growing_collection_is_checked_once_for_each_element() {
    const STEPS: i64 = 2000;
    let types = [below(STEPS), below(STEPS / 2)];
    let mut list = List::default();
    let mut set = Set::default();
    let mut multiset = Multiset::default();
    for number in 0..STEPS {
        // Only copies are checked, and they are thrown away.
        let mut copies = (list.clone(), set.clone(), multiset.clone());
        copies.0.push(Value::Int(number));
        copies.1.insert(Value::Int(number));
        copies.2.insert(Value::Int(number), 2);
        for of in &types {
            let answers = [copies.0.all_of(of), copies.1.all_of(of), copies.2.all_of(of)];
            assert_eq!(answers, [number < of.bound; 3]);
        }
        list = List::from_iter([Value::Int(number)]).concat(&list);
        set.insert(Value::Int(number));
        multiset.insert(Value::Int(number), 1);
    }
    for of in types {
        assert!(of.asked.load(Ordering::Relaxed) < 8 * STEPS as usize);
    }
}

#[test]
fn lists_join_at_either_end() {
    let mut random = Rng::with_seed(2);
    let mut list = List::default();
    let mut model = Vec::new();
    for _ in 0..400 {
        let piece: Vec<_> = (0..random.usize(..70)).map(|_| Value::Int(random.i64(..))).collect();
        let other = List::from_iter(piece.clone());
        if random.bool() {
            list = list.concat(&other);
            model.extend(piece);
        } else {
            list = other.concat(&list);
            model.splice(..0, piece);
        }
        assert!(list.iter().eq(&model));
    }
    assert!(list.iter().rev().eq(model.iter().rev()));
    assert!((0..=model.len()).all(|index| list.get(index) == model.get(index)));
    assert_eq!(Value::List(list).extent(), Value::from(model).extent());
}

#[test]
fn sets_are_read_from_any_element_or_position() {
    let listed = Set::from_iter((-3..=40).map(Value::Int));
    for set in [Set::from_range(-3..=40), listed] {
        for least in [Value::Undef, (-9).into(), 7.into(), 41.into(), "a".into()] {
            assert!(set.iter_from(least.clone()).eq(set.iter().filter(|other| *other >= least)));
        }
        assert!((0..50).all(|index| set.nth(index) == set.iter().nth(index as usize)));
    }
}

#[test]
fn ropes_are_the_strings_that_they_spell() {
    let mut random = Rng::with_seed(3);
    let hasher = RandomState::new();
    let seeds = ["", "a", "é", "ab"].map(String::from).into_iter();
    let seeds = seeds.chain([255, 256, 257, 512, 513].map(|length| "a".repeat(length)));
    let mut texts: Vec<(Text, String)> = seeds.map(|seed| (seed.as_str().into(), seed)).collect();
    for _ in 0..3000 {
        let mut pick = || {
            let among = if random.bool() { 9 } else { texts.len() };
            &texts[random.usize(..among)]
        };
        let [left, right, other] = [pick(), pick(), pick()];
        let text = left.0.concat(&right.0);
        let model = [left.1.as_str(), &right.1].concat();
        assert_eq!((text.byte_len(), text.char_count()), (model.len(), model.chars().count()));
        assert_eq!(text.cmp(&other.0), model.cmp(&other.1));
        assert_eq!(text == other.0, model == other.1);
        if random.u8(..4) == 0 {
            assert_eq!(hasher.hash_one(&text), hasher.hash_one(&model));
        }
        texts.push((text, model));
    }
    assert!(texts.iter().rev().all(|(text, model)| text.as_str() == model));
}

#[test]
fn a_deep_rope_is_flattened_and_dropped_on_a_small_stack() {
    let piece = Text::from("x".repeat(300));
    let deep = move || (0..50_000).fold(Text::default(), |text, _| text.concat(&piece));
    let test = move || {
        drop(deep());
        assert_eq!(deep().as_str().len(), 15_000_000);
    };
    thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}
