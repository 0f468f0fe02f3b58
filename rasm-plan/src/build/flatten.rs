//! If-conversion: both arms of a small branch run, and selects choose between their results.

use super::{Builder, Interval, Replay};
use crate::Pass;
use crate::ir::{Address, Binary, Block, Expr, Operand, Stmt, Ty, Var};

/// Which branches are worth flattening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Appetite {
    /// Those that cost less than a branch.
    Small,
    /// Those that cost less than a branch that is often mispredicted, as in a loop over data.
    Large,
    /// All that can be, with their checks and stores: a vector has no branches.
    Everything,
}

/// What an arm leaves behind.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Var(Var),
    Element(Address),
}

impl Builder {
    /// Adds both arms without a branch if that is safe and pays, and says whether it did.
    pub(super) fn flatten(&mut self, condition: Operand, arms: [&Block; 2]) -> bool {
        if !self.is_worth_flattening(arms) {
            return false;
        }
        let open = self.open();
        let opposite = self.not(condition);
        let effects = self.speculate(condition, arms[0]).and_then(|then| {
            let otherwise = self.speculate(opposite, arms[1])?;
            Some((then, otherwise))
        });
        let Some((then, mut otherwise)) = effects else {
            self.close(open);
            return false;
        };
        for (place, value) in then {
            let twin = otherwise.iter().position(|(other, _)| *other == place);
            let other = twin.map(|position| otherwise.remove(position).1);
            self.put(place, condition, Some(value), other);
        }
        for (place, value) in otherwise {
            self.put(place, condition, None, Some(value));
        }
        self.keep(open);
        true
    }

    fn is_worth_flattening(&self, arms: [&Block; 2]) -> bool {
        let (budget, has_effects) = match self.appetite {
            _ if !self.does(Pass::Flatten) => (0, false),
            Appetite::Small => (10, false),
            Appetite::Large => (24, false),
            Appetite::Everything => (256, true),
        };
        let fits = |stmt: &Stmt| match stmt {
            Stmt::Let(_, Expr::Math(..) | Expr::Find(..) | Expr::Element(..)) => false,
            Stmt::Store(address, _) if address.array.area.is_state() => false,
            Stmt::Let(_, expr) if expr.may_stop() => false,
            Stmt::Let(..) | Stmt::Set(..) => true,
            Stmt::Store(..) | Stmt::Check(_) => has_effects,
            _ => false,
        };
        arms[0].0.len() + arms[1].0.len() <= budget && arms.iter().flat_map(|arm| &arm.0).all(fits)
    }

    /// Computes what `arm` would, without what its `guard` implies. Gives `None` if some load or
    /// division is safe only under the guard.
    fn speculate(&mut self, guard: Operand, arm: &Block) -> Option<Vec<(Place, Operand)>> {
        let mut replay = Replay::within();
        let mut effects: Vec<(Place, Operand)> = Vec::new();
        for stmt in &arm.0 {
            let touches = |address: &Address| {
                effects.iter().any(|(place, _)| matches!(place, Place::Element(a) if a.array.area == address.array.area))
            };
            match stmt {
                Stmt::Let(_, Expr::Load(address)) | Stmt::Store(address, _) if touches(address) => {
                    return None;
                }
                Stmt::Let(_, Expr::Get(var))
                    if effects.iter().any(|(p, _)| *p == Place::Var(*var)) =>
                {
                    return None;
                }
                Stmt::Let(reg, expr) => {
                    let expr = replay.renamed(expr);
                    let value = self.is_safe(&expr).then(|| self.evaluate(expr))?;
                    replay.bind(*reg, value);
                }
                Stmt::Set(var, value) => {
                    effects.retain(|(place, _)| *place != Place::Var(*var));
                    effects.push((Place::Var(*var), replay.operand(*value)));
                }
                Stmt::Store(address, value) => {
                    let address = self.address(replay.address(*address));
                    self.is_safe(&Expr::Load(address)).then_some(())?;
                    effects.push((Place::Element(address), replay.operand(*value)));
                }
                Stmt::Check(condition) => self.check_if(guard, replay.operand(*condition)),
                _ => return None,
            }
        }
        Some(effects)
    }

    /// Whether `expr` can be evaluated here without leaving an array or trapping.
    pub(crate) fn is_safe(&self, expr: &Expr) -> bool {
        match *expr {
            Expr::Load(Address { array, index, offset }) => {
                let positions =
                    Interval::exact(Binary::Add, self.range(index), Interval::point(offset));
                positions
                    .is_some_and(|range| range.is_within(Interval::new(0, array.len as i64 - 1)))
            }
            Expr::Binary(Binary::Divide | Binary::Remainder, a, b) if self.ty(a) == Ty::Int => {
                self.range(a).low >= 0 && self.range(b).low > 0
            }
            Expr::Binary(Binary::FloorDivide | Binary::FloorRemainder, _, b) => {
                self.range(b).low > 0
            }
            Expr::Binary(Binary::SignedDivide, ..) | Expr::Element(..) => false,
            _ => true,
        }
    }

    fn put(
        &mut self,
        place: Place,
        condition: Operand,
        then: Option<Operand>,
        otherwise: Option<Operand>,
    ) {
        let [then, otherwise] = [then, otherwise].map(|value| match (value, place) {
            (Some(value), _) => value,
            (None, Place::Var(var)) => self.get(var),
            (None, Place::Element(address)) => self.load(address),
        });
        let value = self.select(condition, then, otherwise);
        match place {
            Place::Var(var) => self.set(var, value),
            Place::Element(address) => self.store(address, value),
        }
    }
}
