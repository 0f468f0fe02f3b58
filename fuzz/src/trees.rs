//! Arbitrary trees. Few that are made from nothing get far into `raise`, so most are parts of a
//! valid program with a few edits.

use arbitrary::{Result, Unstructured};
use rasm_semantics::Builtin;
use rasm_syntax::{Node, Symbol, Tree, Value};

const WORDS: &str = "pgm signature rule func name arity update partial term if bool forall par let \
    import xi call choose seq while const apply tuple list set multiset field index list_of set_of \
    multiset_of each exists holds the body drop splice raise kind params param type optional init \
    enum invariant use main monitored derived extern controlled Any Bool Int Float String Symbol \
    Tree Node List Set Multiset Mode Idle N twice echo given heat n mode cell edge bag doc any next \
    depth terms small link grow x y o fresh";

/// Makes trees of the bytes of an input.
pub struct Grower<'a> {
    bytes: Unstructured<'a>,
    /// Every subtree of a valid program.
    stock: &'a [Tree],
}

/// Each subtree of `tree`, itself first.
pub fn subtrees(tree: &Tree) -> Vec<Tree> {
    let root = Node::root(tree.clone());
    [root.clone()].into_iter().chain(root.descendants()).map(|o| o.subtree().clone()).collect()
}

impl<'a> Grower<'a> {
    /// A grower that takes its parts from `stock`.
    pub fn new(bytes: &'a [u8], stock: &'a [Tree]) -> Self {
        Self { bytes: Unstructured::new(bytes), stock }
    }

    /// A tree that is at most `depth` levels deeper than those of the stock.
    pub fn tree(&mut self, depth: u32) -> Result<Tree> {
        Ok(match self.bytes.int_in_range(0..=if depth == 0 { 1 } else { 4 })? {
            0 => self.bytes.choose(self.stock)?.clone(),
            1 => Tree::leaf(self.symbol()?, self.value(depth)?),
            2 => Tree::new(self.symbol()?, self.several(|this| this.tree(depth - 1))?),
            _ => {
                let tree = self.tree(depth - 1)?;
                self.edited(&tree, depth - 1)?
            }
        })
    }

    /// `tree`, with one of its nodes changed.
    pub fn edited(&mut self, tree: &Tree, depth: u32) -> Result<Tree> {
        let (mut label, mut children) = (tree.label().clone(), tree.children().to_vec());
        if children.is_empty() {
            return Ok(match self.bytes.int_in_range(0..=2)? {
                0 => Tree::leaf(label, self.symbol()?),
                1 => Tree::leaf(label, self.value(depth)?),
                _ => self.tree(depth)?,
            });
        }
        let position = self.bytes.choose_index(children.len())?;
        match self.bytes.int_in_range(0..=11)? {
            0 => children[position] = self.tree(depth)?,
            1 => children.insert(position, self.tree(depth)?),
            2 => children.push(self.tree(depth)?),
            3 => _ = children.remove(position),
            4 => label = self.symbol()?,
            _ => children[position] = self.edited(&children[position], depth)?,
        }
        Ok(Tree::new(label, children))
    }

    fn value(&mut self, depth: u32) -> Result<Value> {
        let elements = |this: &mut Self| this.several(|this| this.value(depth - 1));
        Ok(match self.bytes.int_in_range(0..=if depth == 0 { 6 } else { 12 })? {
            0 => Value::Undef,
            1 => Value::Symbol(self.symbol()?),
            2 => Value::Bool(self.bytes.arbitrary()?),
            3 => Value::Int(self.bytes.int_in_range(-1..=6)?),
            4 => Value::Int(self.bytes.arbitrary()?),
            5 => Value::float(self.bytes.arbitrary()?),
            6 => Value::String(self.bytes.arbitrary::<char>()?.to_string().into()),
            7 => Value::Tuple(elements(self)?.into_iter().collect()),
            8 => Value::List(elements(self)?.into_iter().collect()),
            9 => Value::Set(elements(self)?.into_iter().collect()),
            10 => Value::Multiset(elements(self)?.into_iter().collect()),
            11 => Value::Tree(self.tree(depth - 1)?),
            _ => Value::Node(Node::root(self.tree(depth - 1)?)),
        })
    }

    fn symbol(&mut self) -> Result<Symbol> {
        Ok(match self.bytes.int_in_range(0..=7)? {
            0 => Symbol::reserve(self.bytes.arbitrary()?),
            1 => Symbol::new(&self.bytes.arbitrary::<char>()?.to_string()),
            2 | 3 => Symbol::new(self.bytes.choose(Builtin::ALL)?.name()),
            _ => Symbol::new(self.bytes.choose(&WORDS.split(' ').collect::<Vec<_>>())?),
        })
    }

    fn several<T>(&mut self, mut one: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.bytes.int_in_range(0..=4)?).map(|_| one(self)).collect()
    }
}
