//! The views of a machine that hold its accessors, apart from `Machine`'s own methods.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rasm_plan::layout::{Element, Encoding, Form, Layout, Numbering, Ordinal, Tag};
use rasm_semantics::{Function, FunctionId, Role, Type};
use rasm_syntax::{Label, Tree, Value};

use super::names::Namespace;
use super::types::{Types, number, result};
use super::{docs, getters, setters};
use crate::source::Source;

/// The names of the views.
pub(super) struct Views {
    pub state: Ident,
    pub inputs: Ident,
    pub derived: Ident,
}

impl Views {
    pub fn new(items: &mut Namespace) -> Self {
        let [state, inputs, derived] = ["State", "Inputs", "Derived"].map(|name| items.claim(name));
        Self { state, inputs, derived }
    }

    pub fn items(&self, source: &Source, types: &Types) -> TokenStream {
        let Self { state, inputs, derived } = self;
        let of = |has_role: fn(&Role) -> bool, prefix, methods| {
            methods_of(source, types, has_role, prefix, methods)
        };
        let getters = of(
            |role| matches!(role, Role::Controlled(_) | Role::Monitored(_)),
            "",
            getters::methods,
        );
        let setters = of(|role| matches!(role, Role::Monitored(_)), "set_", setters::methods);
        let calls = of(
            |role| matches!(role, Role::Derived(_) | Role::Static(_) | Role::Constant(_)),
            "",
            call,
        );
        quote! {
            /// Reads controlled and monitored functions.
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
            pub struct #state<'a> {
                pub(super) reader: __rasm::__private::Reader<'a>,
            }

            impl<'a> #state<'a> {
                #getters
            }

            /// Sets monitored functions, for the steps to come.
            #[derive(::core::fmt::Debug)]
            pub struct #inputs<'a> {
                pub(super) writer: __rasm::__private::Writer<'a>,
            }

            impl #inputs<'_> {
                #setters
            }

            /// Evaluates derived functions and constants.
            #[derive(::core::fmt::Debug)]
            pub struct #derived<'a> {
                pub(super) writer: __rasm::__private::Writer<'a>,
            }

            impl #derived<'_> {
                #calls
            }
        }
    }
}

/// The `methods` of each function that `has_role`. Each has the first choice of its own name.
fn methods_of(
    source: &Source,
    types: &Types,
    has_role: fn(&Role) -> bool,
    prefix: &str,
    methods: fn(&Accessor, &mut Namespace) -> TokenStream,
) -> TokenStream {
    let chosen =
        source.program.iter().filter(|(id, f)| *id != FunctionId::PGM && has_role(&f.role));
    let functions: Vec<_> = chosen.collect();
    let stems: Vec<_> =
        functions.iter().map(|(_, f)| format!("{prefix}{}", f.name.name())).collect();
    let mut names = Namespace::without(&[]);
    let own_names = names.claim_all(&stems);
    let numbering = Numbering::of(&source.program.statics);
    let all =
        functions.into_iter().zip(stems).zip(own_names).map(|(((id, function), stem), name)| {
            let layout = Layout::declared(function, &numbering);
            methods(&Accessor { source, types, id: id.0, function, layout, stem, name }, &mut names)
        });
    all.collect()
}

/// How a value that is one number is held.
#[derive(Clone, Copy)]
pub(super) enum Number {
    Ordinal(Ordinal),
    OptionalOrdinal(Ordinal),
    Float,
    OptionalFloat,
}

/// A function for which methods are written.
pub(super) struct Accessor<'a> {
    source: &'a Source,
    pub types: &'a Types,
    pub id: u32,
    pub function: &'a Function,
    layout: Option<Layout>,
    /// What the names of its further methods start with.
    pub stem: String,
    /// The name of its main method.
    pub name: Ident,
}

impl Accessor<'_> {
    /// The user's doc comment, and `text` with the function's signature in place of `{}`.
    pub fn docs(&self, text: &str) -> TokenStream {
        let Function { name, parameters, result, .. } = self.function;
        let domains: Vec<String> = parameters.iter().map(Type::to_string).collect();
        let domains =
            if domains.is_empty() { String::new() } else { format!("({})", domains.join(", ")) };
        let signature = format!("`{}{domains}: {result}`", name.name());
        docs(self.source, Some(name), &text.replace("{}", &signature))
    }

    /// How its values are held, if each is one number in every layout that it can have.
    fn number(&self) -> Option<Number> {
        let Encoding { form, is_optional } = &self.layout.as_ref()?.encoding;
        match (form, is_optional) {
            (Form::Ordinal(of), _) if of.tag.is_atom() => None,
            (Form::Ordinal(of), false) => Some(Number::Ordinal(*of)),
            (Form::Ordinal(of), true) => Some(Number::OptionalOrdinal(*of)),
            (Form::Float, false) => Some(Number::Float),
            (Form::Float, true) => Some(Number::OptionalFloat),
            _ => None,
        }
    }

    /// The same, if it is nullary. Its accessors then go straight to its words.
    pub fn scalar(&self) -> Option<Number> {
        self.number().filter(|_| self.is_nullary())
    }

    pub fn is_nullary(&self) -> bool {
        self.function.parameters.is_empty()
    }

    pub fn is_dense(&self) -> bool {
        self.layout.as_ref().is_some_and(Layout::is_dense)
    }

    /// The type of the elements, if this is an array of numbers.
    pub fn element(&self) -> Option<TokenStream> {
        match self.number().filter(|_| self.is_dense())? {
            Number::Ordinal(of) if of.tag != Tag::Variant => {
                Some(number(Element::holding(of.low, of.high)))
            }
            Number::Float | Number::OptionalFloat => Some(number(Element::F64)),
            _ => None,
        }
    }

    /// The types of the arguments. That of state is never `undef`.
    pub fn domains(&self) -> impl Iterator<Item = &Type> {
        let is_state = self.layout.is_some();
        self.function.parameters.iter().map(move |of| if is_state { of.required() } else { of })
    }

    /// The method's parameters, each after a comma, and the slice of their values.
    pub fn parameters(&self) -> (TokenStream, TokenStream) {
        let parts = self.function.declaration.children();
        let written = parts.iter().find(|part| part.form() == Some(Label::Params));
        let written = written.map_or(&[][..], Tree::children);
        let name = |position: usize| match written
            .get(position)
            .and_then(|p| p.children().first())
            .map(Tree::value)
        {
            Some(Value::Symbol(name)) => name.name().into_owned(),
            _ => format!("argument_{}", position + 1),
        };
        let names: Vec<String> = (0..self.function.parameters.len()).map(name).collect();
        let names = Namespace::without(&["value", "None", "Some", "Ok", "Err"]).claim_all(&names);
        let types = self.domains().map(|of| self.types.given(of));
        (quote!(#(, #names: #types)*), quote!(&[#(::core::convert::Into::into(#names)),*]))
    }
}

fn call(accessor: &Accessor, _: &mut Namespace) -> TokenStream {
    let Accessor { id, name, function, types, .. } = accessor;
    let docs = accessor.docs("Evaluates {}.\n\n# Errors\n\nIf an argument is outside its type, or the evaluation faults.");
    let ((parameters, arguments), result) =
        (accessor.parameters(), result(&types.owned(&function.result)));
    quote! {
        #docs
        pub fn #name(&mut self #parameters) -> #result {
            self.writer.call(#id, #arguments)
        }
    }
}
