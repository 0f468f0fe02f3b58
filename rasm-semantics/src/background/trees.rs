//! The tree algebra, on values.

use rasm_syntax::{Node, Tree, Value};

use super::make_room;
use crate::{Builtin, Meter, Outcome, Program, beta};

impl Builtin {
    pub(super) fn on_trees(
        self,
        arguments: &[Value],
        program: &Program,
        meter: &mut Meter,
    ) -> Outcome<Value> {
        let value = match (self, arguments) {
            (Self::Root, [Value::Tree(tree)]) => Node::root(tree.clone()).into(),
            (Self::Subtree, [Value::Node(node)]) => node.subtree().clone().into(),
            (Self::Parent, [Value::Node(node)]) => or_undef(node.parent().cloned()),
            (Self::Next, [Value::Node(node)]) => or_undef(node.next()),
            (Self::Label, [Value::Tree(tree)]) => tree.label().clone().into(),
            (Self::Label, [Value::Node(node)]) => node.subtree().label().clone().into(),
            (Self::Value, [Value::Tree(tree)]) => tree.value().clone(),
            (Self::Value, [Value::Node(node)]) => node.subtree().value().clone(),
            (Self::Children, [Value::Tree(tree)]) => list(tree.children().iter().cloned(), meter)?,
            (Self::Children, [Value::Node(node)]) => list(node.children(), meter)?,
            (Self::Descendants, [Value::Tree(tree)]) => list(tree.descendants().cloned(), meter)?,
            (Self::Descendants, [Value::Node(node)]) => list(node.descendants(), meter)?,
            (Self::Signature, [Value::Tree(tree)]) => or_undef(tree.signature().cloned()),
            (Self::Rule, [Value::Tree(tree)]) => or_undef(tree.rule().cloned()),
            (Self::Beta, [Value::Tree(tree)]) => {
                list(beta(tree, program, meter)?.into_iter(), meter)?
            }
            _ => {
                let built = self.build_tree(arguments)?;
                if let Some(tree) = &built {
                    meter.work(1 + tree.unshared_size())?;
                }
                or_undef(built)
            }
        };
        meter.admit(value)
    }

    fn build_tree(self, arguments: &[Value]) -> Outcome<Option<Tree>> {
        use Value::{List, Node, Symbol};
        let hedge = |value| self.hedge(value, arguments);
        Ok(match (self, arguments) {
            (Self::Leaf, [Symbol(a), value]) => Some(Tree::leaf(a.clone(), value.clone())),
            (Self::LabelHedge, [Symbol(a), h]) => hedge(h)?.map(|h| Tree::new(a.clone(), h)),
            (Self::LabelContext, [Symbol(a), Value::Tree(c)]) => Tree::label_context(a.clone(), c),
            (Self::LeftExtend, [Value::Tree(t), h] | [h @ List(_), Value::Tree(t)]) => {
                hedge(h)?.and_then(|h| t.left_extend(h))
            }
            (Self::RightExtend, [Value::Tree(t), h] | [h @ List(_), Value::Tree(t)]) => {
                hedge(h)?.and_then(|h| t.right_extend(h))
            }
            (Self::InjectHedge, [Value::Tree(c), h]) => hedge(h)?.and_then(|h| c.inject_hedge(h)),
            (Self::InjectContext, [Value::Tree(c), Value::Tree(d)]) => c.inject_context(d),
            (Self::Context, [Node(upper), Node(lower)]) => Tree::context(upper, lower),
            (Self::SubstTt, [Value::Tree(t), Node(o), Value::Tree(u)]) => t.subst_tt(o, u),
            (Self::SubstTc, [Value::Tree(t), Node(o), Value::Tree(c)]) => t.subst_tc(o, c),
            (Self::SubstCc, [Value::Tree(c), Value::Tree(d)]) => c.subst_cc(d),
            (Self::SubstCt, [Value::Tree(c), Value::Tree(t)]) => c.subst_ct(t),
            _ => return Err(self.misapplied(arguments)),
        })
    }

    /// The trees of a hedge, unless one is `undef`.
    fn hedge(self, value: &Value, arguments: &[Value]) -> Outcome<Option<Vec<Tree>>> {
        let tree = |element: &Value| match element {
            Value::Tree(tree) => Ok(tree.clone()),
            _ => Err(self.misapplied(arguments)),
        };
        match value {
            Value::List(list) if list.iter().any(Value::is_undef) => Ok(None),
            Value::List(list) => list.iter().map(tree).collect::<Outcome<_>>().map(Some),
            one => Ok(Some(vec![tree(one)?])),
        }
    }
}

fn or_undef(partial: Option<impl Into<Value>>) -> Value {
    partial.map_or(Value::Undef, Into::into)
}

/// The parts of a tree, which are no more than its size.
fn list(parts: impl Iterator<Item = impl Into<Value>>, meter: &mut Meter) -> Outcome<Value> {
    let parts: Vec<Value> = parts.map(Into::into).collect();
    make_room(parts.len() as u64, meter)?;
    Ok(Value::List(parts.into_iter().collect()))
}
