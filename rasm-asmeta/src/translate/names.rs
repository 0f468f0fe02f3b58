//! The names in the translation: those of the model, unless rASM needs one for something else.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Index;

use crate::model::signature::{Entity, Signature};
use crate::syntax::ast::DomainKind;

pub struct Names {
    of_entity: HashMap<Entity, String>,
    /// Those of the declarations that the model does not have, by what they would best be called.
    own: HashMap<&'static str, String>,
    taken: HashSet<String>,
    reserved: HashSet<&'static str>,
}

const KEYWORDS: &str = "machine use enum const controlled monitored derived extern rule invariant \
    skip if then elseif else endif par endpar forall with do enddo let in import choose ifnone \
    endchoose seq endseq while endwhile switch case otherwise endswitch exists holds the for and \
    or xor not implies div mod true false undef drop raise \
    IF THEN ELSE ENDIF PAR ENDPAR FORALL WITH DO ENDDO LET IN IMPORT";

const PREDECLARED: &str =
    "main init pgm Any Bool Int Float String Symbol Tree Node List Set Multiset";

impl Names {
    pub fn new(signature: &Signature, background: &BTreeSet<&'static str>) -> Self {
        let words = KEYWORDS.split(' ').chain(PREDECLARED.split(' '));
        let reserved = words.chain(background.iter().copied()).collect();
        let (of_entity, own, taken) = Default::default();
        let mut names = Self { of_entity, own, taken, reserved };

        // All that can keep their names get them before any name is made up.
        let mut displaced = Vec::new();
        for (entity, name) in entities(signature) {
            if names.is_free(name) {
                names.taken.insert(name.to_owned());
                names.of_entity.insert(entity, name.to_owned());
            } else {
                displaced.push((entity, name));
            }
        }
        for (entity, name) in displaced {
            let domains = signature.written(signature.parameters(entity));
            let is_overload = names.is_taken(name) && !domains.is_empty();
            let wish = if is_overload { joined(name, &domains) } else { format!("{name}_") };
            let name = names.fresh(&wish);
            names.of_entity.insert(entity, name);
        }
        for wish in ["program", "result"] {
            let name = names.fresh(wish);
            names.own.insert(wish, name);
        }
        names
    }

    /// Takes a name for a new declaration: `wish`, or one like it.
    pub fn fresh(&mut self, wish: &str) -> String {
        let numbered = (2..9).chain(self.taken.len()..).map(|number| format!("{wish}_{number}"));
        let name = [wish.to_owned()].into_iter().chain(numbered).find(|name| self.is_free(name));
        let name = name.unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    /// The name of the rule `program` or of the function `result`.
    pub fn own(&self, wish: &str) -> &str {
        &self.own[wish]
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name) && !self.reserved.contains(name)
    }
}

impl Index<Entity> for Names {
    type Output = str;

    fn index(&self, entity: Entity) -> &str {
        &self.of_entity[&entity]
    }
}

fn entities<'m>(signature: &Signature<'m>) -> Vec<(Entity, &'m str)> {
    let mut all = Vec::new();
    for (id, domain) in signature.domains.iter().enumerate() {
        all.push((Entity::Domain(id), domain.name));
        if let DomainKind::Enum(elements) = &domain.declaration.kind {
            all.extend(elements.iter().zip(0..).map(|(name, at)| (Entity::Variant(id, at), name)));
        }
    }
    let functions = signature.functions.iter().zip(0..);
    all.extend(functions.map(|(it, id)| (Entity::Function(id), &it.declaration.name)));
    let rules = signature.rules.iter().zip(0..);
    all.extend(rules.map(|(it, id)| (Entity::Rule(id), &it.declaration.name)));
    all.into_iter().map(|(entity, name)| (entity, &*name.text)).collect()
}

/// `name`, followed by the first words of `text`.
pub fn joined(name: &str, text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words = words.filter(|word| (1..=32).contains(&word.len())).take(3);
    words.fold(name.to_owned(), |name, word| format!("{name}_{word}"))
}

/// `name`, if rASM would take it as that of a machine, or else one like it.
pub fn of_machine(name: &str) -> String {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) || name.starts_with('_') {
        return format!("Model_{name}");
    }
    name.to_owned()
}
