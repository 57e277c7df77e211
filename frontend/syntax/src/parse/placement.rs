//! The features that consist in where a declaration stands. The grammar accepts a declaration anywhere, so
//! they are found by a look at the finished tree.

use super::builder::Builder;
use crate::Feature;
use crate::ast::{Declaration, Item, StmtId, StmtKind};

pub(super) fn note(builder: &mut Builder) {
    let ast = &builder.ast;
    let mut uses = vec![(Feature::BuiltinHeader, ast.headers.first().map(|header| header.span))];
    let name = |declaration: &Declaration| match declaration {
        Declaration::Variables(variables) => variables.declarators[0].name.span,
        Declaration::Function(function) => function.name.span,
    };
    let top_level = ast.items.iter().filter_map(|item| match item {
        Item::Declaration(declaration) => Some(declaration),
        _ => None,
    });
    if !builder.recovery.has_unclaimed_damage() {
        uses.push((Feature::TopLevel, top_level.clone().next().map(name)));
    }

    let declaration = |id: StmtId| match &ast.stmts[id].kind {
        StmtKind::Declaration(declaration) => Some(declaration),
        _ => None,
    };
    let locals = (0..ast.stmts.len() as u32).map(StmtId::from_u32).filter_map(declaration);
    let nested = locals.clone().filter(|local| matches!(local, Declaration::Function(_)));
    uses.push((Feature::NestedFunction, nested.clone().map(name).min()));

    // Only a program without classes is held to Edsger's order, so methods need no visit.
    let mut is_early = vec![false; ast.stmts.len()];
    for function in top_level.chain(nested) {
        if let Declaration::Function(function) = function
            && let Some(StmtKind::Block(body)) = function.body.map(|body| &ast.stmts[body].kind)
        {
            let leading = body.iter().take_while(|&&id| function.is_damaged || declaration(id).is_some());
            leading.for_each(|id| is_early[id.as_u32() as usize] = true);
        }
    }
    let has_classes = ast.features.iter().any(|&(feature, _)| feature == Feature::Class);
    let in_blocks = ast.stmts.values().flat_map(|stmt| match &stmt.kind {
        StmtKind::Block(statements) if !has_classes => &statements[..],
        _ => &[],
    });
    let late = in_blocks.filter(|id| !is_early[id.as_u32() as usize]).filter_map(|&id| declaration(id));
    uses.push((Feature::LateDeclaration, late.map(name).min()));

    builder.ast.features.extend(uses.into_iter().filter_map(|(feature, span)| Some((feature, span?))));
}
