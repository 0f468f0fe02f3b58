//! The declarations of a machine.

use super::integer::Integer;
use super::types::{Span, Type, pair};
use super::update::Rights;
use super::{Function, Generator, Role, Theme, Variable, applied};

const PRELUDE: &str = "machine Generated
enum Switch { Off, On }
enum Mode { Idle, Heat, Cool }
monitored tick: Int = 0
monitored knob: 0..8 = 0
monitored anything = 0";

impl Generator {
    pub(super) fn machine(mut self) -> String {
        self.declarations.push(PRELUDE.into());
        if self.features.externs {
            self.declarations.push("extern echo(Any, Int): Any".into());
        }
        self.axes = [self.axis(&[1, 2, 3, 3, 4, 7]), self.long_axis()];
        self.know("knob", Role::Monitored, Type::Int(Span::new(0, 7)));
        let has_clock = self.chance(0.6);
        if has_clock {
            self.declarations.push("controlled clock: Int = 0".into());
            self.know("clock", Role::Monitored, Type::Int(Span::new(0, 40)));
        }
        let controlled = self.declare_state();
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            self.declare_derived();
        }
        if self.chance(0.15) {
            let (when, claim) = (self.now_and_then(4), self.condition(1));
            self.declarations.push(format!("invariant calm: {when} implies {claim}"));
        }
        let claims = controlled.into_iter().map(|function| self.claim(function)).collect();
        let rights = Rights { claims, loops: Vec::new() };
        let body = match self.below(400) {
            0 => self.large_rule(&rights),
            1..30 => self.rule(&rights, 3),
            30..90 => self.branch(&rights, 0),
            90..150 => self.rule(&rights, 2),
            _ if rights.claims.len() == 1 => self.rule(&rights, 2),
            _ => self.parallel(&rights, 2),
        };
        let tail = if has_clock { "clock += 1" } else { "skip" };
        let adapt =
            if self.features.rewrites { self.adaptation(&rights, tail) } else { "skip".into() };
        format!("{}\nrule main =\n    {body};\n    {tail}; {adapt}\n", self.declarations.join("\n"))
    }

    fn know(&mut self, name: &str, role: Role, result: Type) {
        self.functions.push(Function {
            name: name.into(),
            parameters: Vec::new(),
            result,
            role,
            background: None,
        });
    }

    /// A length on either side of a whole number of vectors, or of what a byte can count.
    fn long_axis(&mut self) -> Span {
        match self.below(30) {
            _ if self.features.theme != Theme::Arrays && self.chance(0.7) => {
                self.axis(&[2, 5, 8, 9, 17])
            }
            0 => self.axis(&[64, 67, 128, 129, 256, 259]),
            _ => self.axis(&[15, 16, 17, 18, 19, 20, 21, 23, 24, 31, 32, 33, 34, 37, 49]),
        }
    }

    fn axis(&mut self, lengths: &[i128]) -> Span {
        let length = self.pick(lengths);
        let low = match self.below(12) {
            0 if self.features.edge_values => {
                self.pick(&[Span::ALL.low, Span::ALL.high - length + 1, 1 << 31])
            }
            1 | 2 => self.pick(&[1, -1, -9, 120, 250]),
            _ => 0,
        };
        Span::new(low, low + length - 1)
    }

    /// Declares constants, inputs and controlled state, and gives the last.
    fn declare_state(&mut self) -> Vec<Function> {
        if self.chance(0.25) {
            let parameters: Vec<_> = (0..self.below(2))
                .map(|_| Variable { name: self.fresh("x"), of: Type::SMALL })
                .collect();
            let (name, result) = (self.fresh("k"), self.plain_type());
            let (head, body) =
                (self.head(&name, &parameters), self.static_term(&parameters, &result));
            self.declarations.push(format!("const {head} = {body}"));
            let parameters = parameters.into_iter().map(|it| it.of).collect();
            self.functions.push(Function {
                name,
                parameters,
                result,
                role: Role::Constant,
                background: None,
            });
        }
        let (inputs, count) = (self.pick(&[0, 1, 1, 2]), self.pick(&[1, 2, 2, 3, 3, 4]));
        let (mut all, mut fills) = (Vec::new(), Vec::new());
        for position in 0..inputs + count {
            let role = if position < inputs { Role::Monitored } else { Role::Controlled };
            let (domain, result) = (self.state_domain(), self.value_type());
            let is_relation =
                self.features.theme == Theme::Graphs && domain.len() > 1 && self.chance(0.4);
            let (function, declaration) =
                self.state(role, domain, if is_relation { Type::Bool } else { result });
            self.declarations.push(declaration);
            if role == Role::Controlled {
                fills.extend(self.fill(&function));
                all.push(function.clone());
            }
            self.functions.push(function);
        }
        if !fills.is_empty() {
            self.declarations.push(format!("rule init = {}", fills.join("\n    ")));
        }
        all
    }

    fn state_domain(&mut self) -> Vec<Type> {
        let [short, long] = self.axes.map(Type::Int);
        let vertex = Type::Int(Span::new(0, 8));
        match (self.features.theme, self.below(12)) {
            (Theme::Scalars, 0..10) | (_, 0..3) => vec![],
            (Theme::Arrays, 3..9) | (Theme::Mixed, 3..5) => vec![long],
            (Theme::Arrays, 9 | 10) if short.count() * long.count() < 150 => vec![short, long],
            (Theme::Arrays, _) => vec![self.pick(&[short, long])],
            (Theme::Graphs, 3..8) => vec![vertex.clone(), vertex],
            (Theme::Graphs, 8..11) => vec![vertex],
            _ => {
                let mut keys = vec![short.clone(), short, Type::Bool, Type::Mode, Type::SMALL];
                if self.features.boxes {
                    keys.extend([Type::Symbol, Type::Symbol, Type::String, Type::Any, pair()]);
                }
                keys.extend(self.features.floats.then_some(Type::Float));
                (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| self.pick(&keys)).collect()
            }
        }
    }

    /// A state function, and its declaration.
    pub(super) fn state(
        &mut self,
        role: Role,
        parameters: Vec<Type>,
        mut result: Type,
    ) -> (Function, String) {
        let name = self.fresh(if role == Role::Controlled { "c" } else { "m" });
        let sparseness =
            if self.features.theme == Theme::Graphs { 0.8 } else { self.features.vagueness / 2.0 };
        let is_sparse = !parameters.iter().all(Type::is_finite)
            || !parameters.is_empty() && self.chance(sparseness);
        let variables: Vec<_> = parameters
            .iter()
            .map(|of| Variable { name: self.fresh("x"), of: of.clone() })
            .collect();
        let spell = |(position, Variable { name, of }): (usize, &Variable)| match of {
            _ if !is_sparse => format!("{name}: {of}"),
            _ if position > 0 && self.chance(0.3) => of.to_string(),
            Type::Int(_) if self.chance(0.7) => "Int".into(),
            Type::Int(_) | Type::Bool | Type::Mode => "Any".into(),
            _ => self.spelling(of),
        };
        let head = applied(&name, &variables.iter().enumerate().map(spell).collect::<Vec<_>>());
        let initial = match &result {
            Type::Optional(_) if self.chance(0.4) => None,
            Type::Bool if is_sparse && self.chance(0.8) => Some("false".into()),
            _ if is_sparse && self.chance(0.3) => None,
            _ if is_sparse || self.chance(0.2) => Some(self.literal(&result)),
            _ => Some(self.static_term(&variables, &result)),
        };
        let keyword = if role == Role::Controlled { "controlled" } else { "monitored" };
        let declaration = match &initial {
            Some(initial) => format!("{keyword} {head}: {} = {initial}", self.spelling(&result)),
            None => format!("{keyword} {head}: {}", self.spelling(result.required())),
        };
        if initial.is_none() && !matches!(result, Type::Optional(_) | Type::Any) {
            result = Type::Optional(result.into());
        }
        let background = is_sparse.then(|| initial.unwrap_or("undef".into()));
        (Function { name, parameters, result, role, background }, declaration)
    }

    /// A term that reads no state, and that varies with `variables` where it can.
    fn static_term(&mut self, variables: &[Variable], of: &Type) -> String {
        self.scoped(|this| {
            (this.scope.variables, this.scope.is_static, this.scope.is_quoted) =
                (variables.to_vec(), true, false);
            this.scope.repeats = variables.iter().map(|variable| variable.of.count()).product();
            let indexes = variables.iter().filter(|variable| matches!(variable.of, Type::Int(_)));
            let mix = |it: &Variable| {
                format!("({0} mod 97 + {1}) * ({0} mod 89) * 7919", it.name, 1 + this.below(9))
            };
            let noise = indexes.map(mix).collect::<Vec<_>>().join(" + ");
            match of {
                _ if noise.is_empty() || this.chance(0.2) => {
                    this.term(of, usize::from(!variables.is_empty()))
                }
                Type::Bool => format!("({noise}) mod 7 < 3"),
                Type::Float => format!("float(({noise}) mod 41 - 20) / 8.0"),
                Type::Int(span) if span.count() < 1 << 62 => {
                    let noise = format!("(({noise}) * 104729 mod {})", span.count());
                    let noise =
                        Integer::new(noise, Span::new(0, span.count() - 1)).shifted(span.low);
                    this.fit(noise, *span).text
                }
                _ => this.term(of, 2),
            }
        })
    }

    /// A part of `init` that gives a sparse function some rows.
    fn fill(&mut self, function: &Function) -> Option<String> {
        function.background.as_ref().filter(|_| function.parameters.iter().all(Type::is_finite))?;
        let variables: Vec<_> = function
            .parameters
            .iter()
            .map(|of| Variable { name: self.fresh("x"), of: of.clone() })
            .collect();
        let ranges: Vec<_> =
            variables.iter().map(|it| format!("{} in {}", it.name, it.of)).collect();
        let names: Vec<_> = variables.iter().map(|it| it.name.clone()).collect();
        let (guard, value) = (
            self.static_term(&variables, &Type::Bool),
            self.static_term(&variables, &function.result),
        );
        Some(format!(
            "forall {} with {guard} do {} := {value} enddo",
            ranges.join(", "),
            applied(&function.name, &names)
        ))
    }

    fn declare_derived(&mut self) {
        let (name, result) = (self.fresh("d"), self.value_type());
        let is_recursive = self.chance(0.15);
        let mut domain =
            if self.random.bool() { self.state_domain() } else { vec![self.plain_type()] };
        if is_recursive {
            domain = vec![Type::Int(Span::new(0, 4))];
        }
        let parameters: Vec<_> =
            domain.iter().map(|of| Variable { name: self.fresh("x"), of: of.clone() }).collect();
        let (head, spelling) = (self.head(&name, &parameters), self.spelling(&result));
        self.scoped(|this| {
            (this.scope.variables, this.scope.visible) = (parameters.clone(), this.functions.len());
            // It may be called in a loop, so its own are short.
            (this.scope.repeats, this.scope.is_lanewise) =
                (40, this.features.theme == Theme::Arrays);
            let mut body = this.term(&result, 2);
            if is_recursive {
                let (n, end, inner) =
                    (&parameters[0].name, this.end_of_recursion(), this.bind(result.clone()).name);
                let again =
                    format!("let {inner} = {name}(max({n} - 1, 0)) in {}", this.term(&result, 1));
                body = format!("if {n} > 0{end} then {again} else {body} endif");
                this.scope.variables.pop();
            }
            this.declarations.push(format!("derived {head}: {spelling} = {body}"));
            this.offer_bodies(&name, |this| format!("drop({})", this.term(&result, 2)));
        });
        self.functions.push(Function {
            name,
            parameters: domain,
            result,
            role: Role::Derived,
            background: None,
        });
    }

    /// `name(x: T, y: U)`
    pub(super) fn head(&mut self, name: &str, parameters: &[Variable]) -> String {
        let spelt: Vec<_> =
            parameters.iter().map(|it| format!("{}: {}", it.name, self.spelling(&it.of))).collect();
        applied(name, &spelt)
    }
}
