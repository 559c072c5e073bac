//! Matches braces, and checks that each `timed` block is a round trip.

use super::Resolver;
use crate::parse::ast::{Block, Statement, StatementKind};
use crate::{Diagnostic, FreshId, MessageId, Span, Timed};

/// The blocks that are open, outermost first.
#[derive(Default)]
pub(super) struct Blocks {
    open: Vec<OpenBlock>,
    /// An `environment` or `scene` block that another statement has cut short, whose `}` may yet come.
    interrupted: Option<(OpenBlock, Span)>,
}

struct OpenBlock {
    block: Block,
    header: Span,
    minus: Option<(FreshId, Span)>,
    /// A broken header has had its error, so the block gets no other.
    is_sound: bool,
    /// `None` for a message with an error.
    messages: Vec<Option<MessageId>>,
    /// The header of the first block inside it.
    inner: Option<Span>,
    /// Where its `}` would go, if it has none.
    likely_end: Span,
}

impl Blocks {
    pub(super) fn add_message(&mut self, message: Option<MessageId>) {
        if let Some(innermost) = self.open.last_mut() {
            innermost.messages.push(message);
        }
    }

    pub(super) fn takes_settings(&self) -> bool {
        self.innermost()
            .is_some_and(|block| matches!(block, Block::Environment | Block::Unknown))
    }

    /// The block that a setting or a placement here would belong to.
    pub(super) fn innermost(&self) -> Option<Block> {
        let open = self
            .open
            .last()
            .filter(|open| !matches!(open.block, Block::Timed(_)));
        let interrupted = self.interrupted.as_ref().map(|(open, _)| open);
        open.or(interrupted).map(|open| open.block)
    }
}

impl Resolver<'_> {
    /// Sets an `environment` or `scene` block aside at the first statement that cannot be in it.
    pub(super) fn place_in_blocks(&mut self, statement: &Statement) {
        let open = &mut self.blocks.open;
        let Some(block) = open
            .last_mut()
            .filter(|open| matches!(open.block, Block::Environment | Block::Scene { .. }))
        else {
            return;
        };
        match statement.kind {
            StatementKind::Close => {}
            StatementKind::Setting(_)
            | StatementKind::Placement(_)
            | StatementKind::Unreadable
            | StatementKind::UnreadableDeclaration => {
                block.likely_end = statement.span;
            }
            _ => {
                let interrupted = open.pop().map(|block| (block, statement.span));
                if let Some((earlier, _)) =
                    std::mem::replace(&mut self.blocks.interrupted, interrupted)
                {
                    self.report_unclosed(&earlier);
                }
            }
        }
    }

    pub(super) fn open_block(&mut self, block: Block, is_sound: bool) {
        let header = self.statement;
        if let Some(outer) = self.blocks.open.last_mut() {
            outer.inner.get_or_insert(header);
        }
        if let Block::Scene { title, expected } = block {
            self.open_scene(title, expected);
        }
        let minus = match block {
            Block::Timed(Some(name)) => self.delay(name),
            _ => None,
        };
        self.blocks.open.push(OpenBlock {
            block,
            minus,
            header,
            is_sound: is_sound || self.layout.source(header).ends_with('{'),
            messages: Vec::new(),
            inner: None,
            likely_end: header,
        });
    }

    pub(super) fn close_block(&mut self) {
        let brace = self.statement;
        if let Some(open) = self.blocks.open.pop() {
            match (open.block, open.inner) {
                (Block::Timed(_), Some(inner)) => {
                    let error = Diagnostic::error(
                        "timed",
                        inner,
                        "a `timed` block cannot hold another block",
                    );
                    self.errors
                        .push(error.with_help("write rounds as `timed` blocks one after another; \
                         for windows that overlap, label the messages and write `timed poll .. reply`"));
                }
                (Block::Timed(_), None) => self.add_timed(&open, open.header.to(brace)),
                (Block::Scene { .. }, _) => self.close_scene(brace),
                _ => {}
            }
        } else if let Some((open, intruder)) = self.blocks.interrupted.take() {
            let error = Diagnostic::error(
                "misplaced",
                intruder,
                match open.block {
                    Block::Scene { .. } => "a `scene` block holds only positions",
                    _ => "an `environment` block holds only settings",
                },
            );
            self.errors
                .push(error.with_help("move this statement out of the block"));
        } else {
            let error = Diagnostic::error("syntax", brace, "this `}` closes nothing");
            self.errors.push(error.with_fix("Remove it", [(brace, "")]));
        }
    }

    pub(super) fn finish_blocks(&mut self) {
        let Blocks { open, interrupted } = std::mem::take(&mut self.blocks);
        for block in open
            .iter()
            .chain(interrupted.iter().map(|(block, _)| block))
        {
            self.report_unclosed(block);
        }
    }

    fn report_unclosed(&mut self, open: &OpenBlock) {
        if !open.is_sound || open.block == Block::Unknown {
            return;
        }
        let error = Diagnostic::error("unclosed", open.header, "this block is never closed")
            .with_help("end it with `}`");
        let (title, last) = match (open.block, self.first_response(open)) {
            (Block::Timed(_), Some(id)) => (
                format!("Close it after message {}", id.number()),
                self.protocol.messages[id.0].span,
            ),
            (Block::Timed(_), None) => return self.errors.push(error),
            _ => ("Close it".into(), open.likely_end),
        };
        let newlines = &self.layout.newlines;
        let next = newlines.get(newlines.partition_point(|newline| newline.start < last.end));
        let end = Span::at(next.map_or(self.layout.text.len(), |newline| newline.start));
        let brace = format!("{}}}", self.layout.line_end);
        self.errors.push(error.with_fix(title, [(end, brace)]));
    }

    fn first_response(&self, open: &OpenBlock) -> Option<MessageId> {
        let request = (*open.messages.first()?)?;
        let mut messages = open.messages.iter().flatten().copied();
        messages.find(|&message| self.answers(message, request))
    }

    fn add_timed(&mut self, open: &OpenBlock, span: Span) {
        match open.messages[..] {
            [Some(request), .., Some(response)] => {
                let window = Timed {
                    request,
                    response,
                    minus: open.minus,
                    is_block: true,
                    span,
                };
                self.add_window(window, self.protocol.messages[response.0].span);
            }
            [] | [Some(_)] if open.is_sound => {
                let error = Diagnostic::error(
                    "timed",
                    open.header,
                    "a `timed` block needs two or more messages",
                );
                self.errors.push(error.with_help(
                    "it starts with the verifier's request and ends with the prover's response",
                ));
            }
            _ => {}
        }
    }
}
