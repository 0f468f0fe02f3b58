//! The domains, functions and rules of all modules, each joined with its definition.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::resolve::Match;
use super::types::Type;
use super::{Model, ModuleId};
use crate::RefusalKind;
use crate::error::Outcome;
use crate::syntax::ast::{
    Comments, Definition, DomainDeclaration, DomainKind, FunctionDeclaration, FunctionKind, Import,
    Name, RuleDeclaration,
};

pub struct Signature<'m> {
    pub model: &'m Model,
    pub domains: Vec<Domain<'m>>,
    pub functions: Vec<Function<'m>>,
    pub rules: Vec<NamedRule<'m>>,
    pub(super) by_name: HashMap<&'m str, Vec<(ModuleId, Entity)>>,
    pub(super) reach: Vec<HashMap<ModuleId, Option<&'m Import>>>,
}

pub type DomainId = usize;
pub type FunctionId = usize;
pub type RuleId = usize;

/// What a name stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entity {
    Domain(DomainId),
    /// An element of this enum.
    Variant(DomainId, usize),
    Function(FunctionId),
    Rule(RuleId),
}

pub struct Domain<'m> {
    pub name: &'m Name,
    pub declaration: &'m DomainDeclaration,
    /// `None` for one of the standard library.
    pub module: Option<ModuleId>,
    pub parent: Option<Type>,
    pub definition: Option<(ModuleId, &'m Definition)>,
    /// The constants that name its elements, if it is abstract or a subset of such a domain.
    pub elements: Vec<FunctionId>,
}

pub struct Function<'m> {
    pub declaration: &'m FunctionDeclaration,
    pub module: ModuleId,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// Its body, or for a dynamic function its initial value.
    pub definition: Option<(ModuleId, &'m Definition)>,
}

pub struct NamedRule<'m> {
    pub declaration: &'m RuleDeclaration,
    pub module: ModuleId,
    pub parameters: Vec<Type>,
}

pub const AGENT: DomainId = 0;

static STANDARD_DOMAINS: LazyLock<[DomainDeclaration; 2]> = LazyLock::new(|| {
    ["Agent", "Reserve"].map(|name| DomainDeclaration {
        name: Name { text: name.to_owned(), ..Name::default() },
        kind: DomainKind::Abstract,
        comments: Comments::default(),
    })
});

impl<'m> Signature<'m> {
    pub fn of(model: &'m Model) -> Outcome<Self> {
        let standard = STANDARD_DOMAINS.iter().map(|declaration| Domain::new(declaration, None));
        let mut signature = Self {
            model,
            domains: standard.collect(),
            functions: Vec::new(),
            rules: Vec::new(),
            by_name: HashMap::new(),
            reach: (0..model.modules.len()).map(|module| model.reach(module)).collect(),
        };
        let modules = || model.modules.iter().enumerate();
        for (id, module) in modules() {
            module.domains.iter().try_for_each(|domain| signature.declare_domain(id, domain))?;
        }
        for (id, module) in modules() {
            module.functions.iter().try_for_each(|it| signature.declare_function(id, it))?;
            module.rules.iter().try_for_each(|rule| signature.declare_rule(id, rule))?;
        }
        for (id, module) in modules() {
            module.domain_definitions.iter().try_for_each(|it| signature.define_domain(id, it))?;
            module
                .definitions
                .iter()
                .try_for_each(|it| signature.define_function(id, it, false))?;
        }
        if let Some(state) = model.initial_state() {
            let main = model.main();
            state.domains.iter().try_for_each(|it| signature.define_domain(main, it))?;
            state.functions.iter().try_for_each(|it| signature.define_function(main, it, true))?;
        }
        for (id, function) in signature.functions.iter().enumerate() {
            if signature.is_element(id) {
                for domain in signature.lineage(&function.result) {
                    signature.domains[domain].elements.push(id);
                }
            }
        }
        Ok(signature)
    }

    fn declare(&mut self, module: ModuleId, name: &'m Name, entity: Entity) -> Outcome<()> {
        let repeats = |&(home, other): &(ModuleId, Entity)| {
            home == module && self.parameters(other) == self.parameters(entity)
        };
        if self.by_name.get(&*name.text).is_some_and(|others| others.iter().any(repeats)) {
            let message = format!("`{}` is declared twice", name.text);
            return Err(RefusalKind::Name.at(name.span, message));
        }
        self.by_name.entry(&name.text).or_default().push((module, entity));
        Ok(())
    }

    fn declare_domain(&mut self, module: ModuleId, it: &'m DomainDeclaration) -> Outcome<()> {
        let (id, mut domain) = (self.domains.len(), Domain::new(it, Some(module)));
        match &it.kind {
            DomainKind::Subset(parent) => domain.parent = Some(self.domain_type(module, parent)?),
            DomainKind::Any => domain.parent = Some(Type::Any),
            DomainKind::Abstract => {}
            DomainKind::Enum(elements) => {
                for (position, element) in elements.iter().enumerate() {
                    self.declare(module, element, Entity::Variant(id, position))?;
                }
            }
        }
        self.domains.push(domain);
        self.declare(module, &it.name, Entity::Domain(id))
    }

    fn declare_function(&mut self, module: ModuleId, it: &'m FunctionDeclaration) -> Outcome<()> {
        let domain =
            it.domain.as_ref().map(|domain| self.domain_type(module, domain)).transpose()?;
        let parameters = domain.map(|domain| self.spread(domain)).unwrap_or_default();
        let result = self.domain_type(module, &it.codomain)?;
        self.functions.push(Function {
            declaration: it,
            module,
            parameters,
            result,
            definition: None,
        });
        self.declare(module, &it.name, Entity::Function(self.functions.len() - 1))
    }

    fn declare_rule(&mut self, module: ModuleId, it: &'m RuleDeclaration) -> Outcome<()> {
        let parameters = self.parameter_types(module, &it.parameters)?;
        self.rules.push(NamedRule { declaration: it, module, parameters });
        self.declare(module, &it.name, Entity::Rule(self.rules.len() - 1))
    }

    fn define_domain(&mut self, module: ModuleId, definition: &'m Definition) -> Outcome<()> {
        let id = self.domain(module, &definition.name)?;
        if self.domains[id].parent.is_none() {
            let message =
                format!("`{}` is no subset, so it has no definition", definition.name.text);
            return Err(RefusalKind::Type.at(definition.name.span, message));
        }
        define(&mut self.domains[id].definition, module, definition)
    }

    fn define_function(
        &mut self,
        module: ModuleId,
        it: &'m Definition,
        is_initial: bool,
    ) -> Outcome<()> {
        let types = self.parameter_types(module, &it.parameters)?;
        let Some(Match { entity: Entity::Function(id), .. }) =
            self.overload(module, &it.name, &types)
        else {
            return Err(self.no_match(module, &it.name, &types));
        };
        if self.functions[id].is_dynamic() != is_initial {
            let complaint = match is_initial {
                true => "is not dynamic, so it has no initial value",
                false => "is dynamic, so it has no definition",
            };
            return Err(
                RefusalKind::Type.at(it.name.span, format!("`{}` {complaint}", it.name.text))
            );
        }
        define(&mut self.functions[id].definition, module, it)
    }

    /// The parameters of a function on `domain`: one, or the factors of a product.
    pub fn spread(&self, domain: Type) -> Vec<Type> {
        if let Type::Product(parts) = self.base(&domain) { parts.clone() } else { vec![domain] }
    }

    pub fn parameters(&self, entity: Entity) -> &[Type] {
        match entity {
            Entity::Function(function) => &self.functions[function].parameters,
            Entity::Rule(rule) => &self.rules[rule].parameters,
            Entity::Domain(_) | Entity::Variant(..) => &[],
        }
    }

    pub fn declares(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    /// All the functions of this name, in any module.
    pub fn functions_named(&self, name: &str) -> impl Iterator<Item = FunctionId> {
        self.by_name.get(name).into_iter().flatten().filter_map(|(_, entity)| match entity {
            Entity::Function(function) => Some(*function),
            _ => None,
        })
    }

    /// The module before its own that declares a function with the same name and domain.
    pub fn earlier_twin(&self, id: FunctionId) -> Option<ModuleId> {
        let function = &self.functions[id];
        let others =
            self.functions_named(&function.declaration.name.text).take_while(|&other| other < id);
        let mut others = others.map(|other| &self.functions[other]);
        others.find(|other| other.parameters == function.parameters).map(|twin| twin.module)
    }

    /// Whether some function of this name has a body.
    pub fn is_computed(&self, name: &str) -> bool {
        self.functions_named(name).any(|function| self.functions[function].has_body())
    }

    /// The abstract domain that `ty` is, or is a subset of.
    pub fn abstract_root(&self, ty: &Type) -> Option<DomainId> {
        let &Type::Declared(root) = self.base(ty) else { return None };
        matches!(self.domains[root].declaration.kind, DomainKind::Abstract).then_some(root)
    }

    /// `ty` and the domains that it is a subset of, as far as the model declares them.
    pub fn lineage(&self, ty: &Type) -> Vec<DomainId> {
        let ancestors = std::iter::successors(Some(ty), |ty| self.parent(ty));
        ancestors
            .filter_map(|ty| if let Type::Declared(id) = ty { Some(*id) } else { None })
            .collect()
    }

    /// Whether this is a static constant that names an element of an abstract domain.
    pub fn is_element(&self, function: FunctionId) -> bool {
        let Function { declaration, parameters, result, definition, .. } =
            &self.functions[function];
        declaration.kind == FunctionKind::Static
            && parameters.is_empty()
            && definition.is_none()
            && self.abstract_root(result).is_some()
    }
}

impl<'m> Domain<'m> {
    fn new(declaration: &'m DomainDeclaration, module: Option<ModuleId>) -> Self {
        Self {
            name: &declaration.name,
            declaration,
            module,
            parent: None,
            definition: None,
            elements: Vec::new(),
        }
    }
}

impl Function<'_> {
    pub fn has_body(&self) -> bool {
        !self.is_dynamic() && self.definition.is_some()
    }

    pub fn is_dynamic(&self) -> bool {
        !matches!(self.declaration.kind, FunctionKind::Static | FunctionKind::Derived)
    }
}

fn define<'m>(
    slot: &mut Option<(ModuleId, &'m Definition)>,
    module: ModuleId,
    definition: &'m Definition,
) -> Outcome<()> {
    let Name { text, span } = &definition.name;
    match slot.replace((module, definition)) {
        Some(_) => Err(RefusalKind::Name.at(*span, format!("`{text}` is defined twice"))),
        None => Ok(()),
    }
}
