//! Any tree, wherever a machine raises one: as a term, a rule, a body, a declaration or `pgm`.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use rasm_fuzz::trees::{Grower, subtrees};
use rasm_fuzz::{exercise, host};
use rasm_syntax::Tree;

const USES: [&str; 8] = [
    "pgm := given",
    "any := raise(given)",
    "let x = 1, o = root(doc) in raise(given)",
    "@main := given",
    "@depth := given",
    "@signature <<= right_extend(given)",
    "@main <<= left_extend(given)",
    "any := [raise(t) for t in beta(given)]",
];

static STOCK: LazyLock<Vec<Tree>> = LazyLock::new(|| subtrees(host().pgm()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&choice, bytes)) = bytes.split_first() else { return };
    let (mut machine, mut grower) = (host(), Grower::new(bytes, &STOCK));
    let choice = usize::from(choice) % USES.len();
    let tree = if choice == 0 { grower.edited(machine.pgm(), 6) } else { grower.tree(6) };
    let Ok(tree) = tree else { return };
    black_box((tree.to_string(), tree.to_source()));
    if machine.set("given", &[], tree).is_err() {
        return;
    }
    match machine.execute(USES[choice]) {
        Ok(()) => exercise(&mut machine, 2),
        Err(error) => _ = black_box(error.render(false)),
    }
});
