//! Works out what a program does, straight from its syntax.

mod call;
mod expr;
mod input;
mod library;
mod memory;
mod operator;
mod pointer;

use self::input::Script;
use self::memory::{Memory, Value};
use self::pointer::Cell;
use crate::model::{FaultKind, FuncId, Model, Omissions, Part, VarId};
use crate::syntax::{Declaration, Expr, LoopForm, Stmt, Target};

/// What a program may use.
struct Budget {
    steps: u32,
    live_cells: usize,
    output: usize,
}

/// All of this fits DOS's one segment.
const DOS_BUDGET: Budget = Budget { steps: 60_000, live_cells: 1_200, output: 4_000 };
const NATIVE_BUDGET: Budget = Budget { steps: 250_000, live_cells: 2_000_000, output: 20_000 };
const MAX_DEPTH: u32 = 20;
const MAX_CLEARED_CELLS: usize = 8_000_000;

pub(crate) struct Ending<'m> {
    pub(crate) input: Vec<u8>,
    pub(crate) leaks: Option<bool>,
    pub(crate) output: Vec<u8>,
    pub(crate) reason: Reason<'m>,
}

pub(crate) enum Reason<'m> {
    Exit(u8),
    Fault(Fault<'m>),
    Undefined,
    TooCostly,
}

pub(crate) struct Fault<'m> {
    pub(crate) kind: FaultKind,
    pub(crate) detail: String,
    pub(crate) site: Site<'m>,
}

#[derive(Clone, Copy)]
pub(crate) enum Site<'m> {
    /// Known by its address.
    Expr(&'m Expr),
    End(FuncId),
}

struct Stop<'m> {
    reason: Reason<'m>,
    /// What to leave out so that it does not happen.
    culprit: Option<Part>,
}

type Evaluation<'m, T> = Result<T, Box<Stop<'m>>>;

/// How a statement ends.
enum Flow {
    Next,
    Break(Target),
    Continue(Target),
    Return(Value),
}

struct Evaluator<'m> {
    model: &'m Model,
    omissions: &'m Omissions,
    memory: Memory<'m>,
    /// Each variable's activations. With no functions as values, the latest is the one that is in scope.
    bindings: Vec<Vec<Cell>>,
    /// The local variables that exist, oldest first.
    locals: Vec<VarId>,
    this: Option<usize>,
    steps: u32,
    depth: u32,
    script: Script,
    output: Vec<u8>,
}

/// The error is a part that keeps the program from having a wanted, well-defined ending.
pub(crate) fn run<'m>(model: &'m Model, omissions: &'m Omissions) -> Result<Ending<'m>, Part> {
    let mut evaluator = Evaluator {
        model,
        omissions,
        memory: Memory::new(model),
        bindings: vec![Vec::new(); model.variables.len()],
        locals: Vec::new(),
        this: None,
        steps: 0,
        depth: 0,
        script: Script::default(),
        output: Vec::new(),
    };
    let outcome = evaluator.program();
    let leaks = outcome.is_ok().then_some(evaluator.memory.unfreed > 0);
    let Stop { reason, culprit } = *outcome.err().unwrap_or_else(|| stop(Reason::Exit(0)));
    let is_wanted = match &reason {
        Reason::Exit(_) => true,
        Reason::Fault(fault) => model
            .wanted_fault
            .is_some_and(|(kind, after)| kind == fault.kind && evaluator.output.len() >= after),
        Reason::Undefined | Reason::TooCostly => false,
    };
    if !is_wanted {
        return Err(culprit.expect("all code lies within some part"));
    }
    Ok(Ending { input: evaluator.script.finish(), leaks, output: evaluator.output, reason })
}

fn stop(reason: Reason) -> Box<Stop> {
    Box::new(Stop { reason, culprit: None })
}

fn undefined<'m>() -> Box<Stop<'m>> {
    stop(Reason::Undefined)
}

fn fault(kind: FaultKind, at: &Expr) -> Box<Stop<'_>> {
    fault_with(kind, String::new(), at)
}

fn fault_with(kind: FaultKind, detail: String, at: &Expr) -> Box<Stop<'_>> {
    stop(Reason::Fault(Fault { kind, detail, site: Site::Expr(at) }))
}

/// The innermost part answers for an error, and the outermost for the cost.
fn blame<T>(part: Part, evaluation: Evaluation<T>) -> Evaluation<T> {
    evaluation.map_err(|mut stop| {
        if stop.culprit.is_none() || matches!(stop.reason, Reason::TooCostly) {
            stop.culprit = Some(part);
        }
        stop
    })
}

impl<'m> Evaluator<'m> {
    fn program(&mut self) -> Evaluation<'m, ()> {
        for global in &self.model.globals {
            self.create(global.variable);
        }
        for global in &self.model.globals {
            self.initialise(global)?;
        }
        self.activate(self.model.main, None, Vec::new()).map(drop)
    }

    fn allocate(&mut self, variable: VarId) -> usize {
        self.memory.allocate(self.model[variable].ty, self.model[variable].length.unwrap_or(1))
    }

    fn create(&mut self, variable: VarId) {
        let block = self.allocate(variable);
        self.bindings[variable.0].push(Cell::first(block));
        self.locals.push(variable);
    }

    fn initialise(&mut self, declaration: &'m Declaration) -> Evaluation<'m, ()> {
        let is_kept = |part| !self.omissions.contains(&part);
        if let Some((part, initialiser)) = &declaration.initialiser
            && is_kept(*part)
            && is_kept(Part::Variable(declaration.variable))
        {
            let value = blame(*part, self.value(initialiser))?;
            let cell = self.variable(declaration.variable);
            blame(*part, self.memory.store(cell, value))?;
        }
        Ok(())
    }

    /// Ends the locals that are newer than the first `count`.
    fn end_scope(&mut self, count: usize) {
        for variable in self.locals.split_off(count) {
            let cell = self.bindings[variable.0].pop().expect("it was created");
            self.memory.release(cell.block);
        }
    }

    fn block(&mut self, statements: &'m [Stmt]) -> Evaluation<'m, Flow> {
        let outer = self.locals.len();
        let mut flow = Flow::Next;
        for statement in statements {
            flow = self.statement(statement)?;
            if !matches!(flow, Flow::Next) {
                break;
            }
        }
        self.end_scope(outer);
        Ok(flow)
    }

    fn statement(&mut self, statement: &'m Stmt) -> Evaluation<'m, Flow> {
        match statement {
            Stmt::Expr(expr) => _ = self.value(expr)?,
            Stmt::Line(exprs) => exprs.iter().try_for_each(|expr| self.value(expr).map(drop))?,
            Stmt::Declare(declaration) => {
                self.create(declaration.variable);
                self.initialise(declaration)?;
            }
            Stmt::Function(_) => {}
            Stmt::Block(statements) => return self.block(statements),
            Stmt::If(condition, then, otherwise) => {
                let holds = self.value(condition)?.is_true();
                return self.block(if holds { then } else { otherwise });
            }
            Stmt::Loop { target, form, condition, body } => {
                let outer = self.locals.len();
                let flow = self.repeat(*target, form, condition, body)?;
                self.end_scope(outer);
                return Ok(flow);
            }
            Stmt::Switch { target, subject, arms } => {
                let subject = self.value(subject)?;
                let arm = arms.iter().find(|(labels, _)| labels.iter().any(|&label| subject == label.into()));
                if let Some((_, body)) = arm.or_else(|| arms.iter().find(|(labels, _)| labels.is_empty())) {
                    return self.block(body).map(|flow| match flow {
                        Flow::Break(left) if left == *target => Flow::Next,
                        flow => flow,
                    });
                }
            }
            Stmt::Jump { target, continues: true, .. } => return Ok(Flow::Continue(*target)),
            Stmt::Jump { target, .. } => return Ok(Flow::Break(*target)),
            Stmt::Return(None) => return Ok(Flow::Return(Value::Void)),
            Stmt::Return(Some(result)) => return self.value(result).map(Flow::Return),
            Stmt::Optional(part, _) if self.omissions.contains(part) => {}
            Stmt::Optional(part, statement) => return blame(*part, self.statement(statement)),
        }
        Ok(Flow::Next)
    }

    fn repeat(
        &mut self,
        target: Target,
        form: &'m LoopForm,
        condition: &'m Expr,
        body: &'m [Stmt],
    ) -> Evaluation<'m, Flow> {
        if let LoopForm::For(start, _) = form {
            self.statement(start)?;
        }
        let mut skips_test = matches!(form, LoopForm::Do);
        while std::mem::take(&mut skips_test) || self.value(condition)?.is_true() {
            match self.block(body)? {
                Flow::Next => {}
                Flow::Continue(continued) if continued == target => {}
                Flow::Break(left) if left == target => break,
                flow => return Ok(flow),
            }
            if let LoopForm::For(_, step) = form {
                self.value(step)?;
            }
        }
        Ok(Flow::Next)
    }

    fn spend_step(&mut self) -> Evaluation<'m, ()> {
        self.steps += 1;
        let budget = if self.model.config.fits_dos { DOS_BUDGET } else { NATIVE_BUDGET };
        let is_within_limits = self.steps <= budget.steps
            && self.depth <= MAX_DEPTH
            && self.memory.live_cells <= budget.live_cells
            && self.memory.cleared_cells <= MAX_CLEARED_CELLS
            && self.output.len() <= budget.output;
        if is_within_limits { Ok(()) } else { Err(stop(Reason::TooCostly)) }
    }
}
