//! Functions of the standard library that rASM lacks, written in rASM.

use super::Translator;
use super::code::Code;
use super::page::Page;
use crate::model::types::Type;

/// The background functions that a translation may call.
const BACKGROUND: &str = "abs append at ceil concat count difference float floor insert intersect \
    max min pow remove size sqrt string sum to_list to_multiset to_set union";

/// Each with its name, and what it calls.
const HELPERS: &[(&str, &[&str], &str)] = &[
    (
        "idiv",
        &["abs"],
        "// Division that rounds towards zero.
const idiv(a: Int?, b: Int?): Int? =
    if (a < 0) = (b < 0) then a div b else -(abs(a) div abs(b)) endif",
    ),
    (
        "imod",
        &[],
        "// The remainder of a division that rounds towards zero. It has the sign of `a`.
const imod(a: Int?, b: Int?): Int? =
    if (a < 0) = (b < 0) then a mod b else a mod -b endif",
    ),
    (
        "rtoi",
        &["ceil", "floor"],
        "// Rounds towards zero.
const rtoi(x: Float?): Int? = if (x < 0.0) = true then ceil(x) else floor(x) endif",
    ),
    (
        "appended",
        &["append", "concat"],
        "// Unlike `append`, this takes `undef` for an element like any other.
const appended(list, x) = if x = undef then concat(list, [undef]) else append(list, x) endif",
    ),
    (
        "set_with",
        &["insert", "union"],
        "const set_with(set, x) = if x = undef then union(set, {undef}) else insert(set, x) endif",
    ),
    (
        "bag_with",
        &["insert", "union"],
        "const bag_with(bag, x) = if x = undef then union(bag, {|undef|}) else insert(bag, x) endif",
    ),
    (
        "set_without",
        &["difference", "remove"],
        "const set_without(set, x) = if x = undef then difference(set, {undef}) else remove(set, x) endif",
    ),
    (
        "occurrences",
        &["count", "size", "to_list"],
        "const occurrences(all, x): Int? =
    if x = undef and all != undef then size([1 for y in to_list(all) with y = undef])
    else count(all, x) endif",
    ),
    (
        "text_of",
        &["string"],
        "const text_of(x): String = if x = undef then \"undef\" else string(x) endif",
    ),
    (
        "slice",
        &["at", "size"],
        "// The elements from position `from` to just before `to`.
const slice(list, from: Int, to: Int) =
    if (0 <= from and from <= to and to <= size(list)) = true then
        [at(list, i) for i in from..to]
    else undef endif",
    ),
    (
        "splice",
        &["concat", "size", "slice"],
        "// `list`, with `others` in place of the `length` elements from position `from`.
const splice(list, from: Int, length: Int, others) =
    concat(concat(slice(list, 0, from), others), slice(list, from + length, size(list)))",
    ),
    (
        "index_of",
        &["at", "min", "size"],
        "// The first position of `x`, or -1.
const index_of(list, x): Int? =
    if (x in list) = false then -1
    else min({i for i in 0..size(list) with at(list, i) = x}) endif",
    ),
    (
        "without_first",
        &["index_of", "splice"],
        "const without_first(list, x) =
    if (x in list) = true then splice(list, index_of(list, x), 1, []) else list endif",
    ),
    ("last_of", &["at", "size"], "const last_of(list) = at(list, size(list) - 1)"),
    ("tail_of", &["size", "slice"], "const tail_of(list) = slice(list, 1, size(list))"),
    (
        "subsets",
        &["at", "set_with", "set_without", "size", "union"],
        "const subsets(set) =
    if size(set) = 0 then {{}}
    else
        let x = at(set, 0), others = subsets(set_without(set, x)) in
        union(others, {set_with(other, x) for other in others})
    endif",
    ),
    (
        "map_at",
        &["at"],
        "// A map is a set of pairs.
const map_at(map, key) = at([pair.1 for pair in map with pair.0 = key], 0)",
    ),
    (
        "map_merge",
        &["union"],
        "// The pairs of `later`, and those of `map` with other keys.
const map_merge(map, later) =
    union(later, {pair for pair in map with forall other in later holds other.0 != pair.0})",
    ),
];

/// Whether a translation may call `name` without the model declaring it.
pub fn may_call(name: &str) -> bool {
    BACKGROUND.split(' ').chain(HELPERS.iter().map(|helper| helper.0)).any(|known| known == name)
}

impl Translator<'_> {
    /// A call of a background function, or of a helper.
    pub(super) fn builtin(&mut self, name: &'static str, arguments: &[&Code], ty: Type) -> Code {
        self.need(name);
        Code::applied(name, arguments, ty)
    }

    fn need(&mut self, name: &'static str) {
        debug_assert!(may_call(name), "a variable could shadow `{name}`");
        if self.needed.insert(name)
            && let Some((_, callees, _)) = HELPERS.iter().find(|helper| helper.0 == name)
        {
            callees.iter().for_each(|callee| self.need(callee));
        }
    }

    pub(super) fn write_helpers(&self, page: &mut Page) {
        for (_, _, text) in HELPERS.iter().filter(|helper| self.needed.contains(helper.0)) {
            page.space();
            page.line(text);
        }
    }
}
