//! Facts and events in words.

use crate::dispatch::{Answer, Event, Fact, Fate, Outcome, Purpose, Work};

/// One line, which no reply or name can break or use to steer a terminal.
pub fn describe(fact: &Fact) -> String {
    let text = match fact {
        Fact::Ordered { order, part, purpose: Purpose::Ship, .. } => {
            format!("order {order}: ship {part}").trim_end().into()
        }
        Fact::Ordered { order, part, quantity, priority, .. } => {
            format!("order {order}: {quantity} x {part}, priority {priority}")
        }
        Fact::Paused { order } => format!("order {order} is paused"),
        Fact::Continued { order } => format!("order {order} continues"),
        Fact::Cancelled { order } => format!("order {order} is cancelled"),
        Fact::Closed { order, made, complete: true } => {
            format!("order {order} is complete: {made} done")
        }
        Fact::Closed { order, made, .. } => format!("order {order} has ended early: {made} done"),
        Fact::Opened { code, order, part, purpose, parent } => match (purpose, parent) {
            (Purpose::Ship, _) => format!("job {code}: to be shipped for order {order}"),
            (_, Some(parent)) => format!("job {code}: {part}, a component for job {parent}"),
            (_, None) => format!("job {code}: {part} for order {order}"),
        },
        Fact::Began { code, work, name, place } => {
            format!("job {code}: {} begins", piece(*work, name, place))
        }
        Fact::Ended { code, work, name, place, outcome } => {
            let outcome = match outcome {
                Outcome::Good => "is done",
                Outcome::Scrap => "has rejected the part",
                Outcome::Missing => "found nothing to take",
                Outcome::Failed => "was given up",
            };
            format!("job {code}: {} {outcome}", piece(*work, name, place))
        }
        Fact::Took { code, place } => format!("job {code}: takes {place}"),
        Fact::Freed { code, place } => format!("job {code}: frees {place}"),
        Fact::Sent { code, request, .. } => format!("job {code}: sends {request}"),
        Fact::Replied { code, request, reply, .. } => format!("job {code}: {request} -> {reply}"),
        Fact::Used { code, part, component: None } => format!("job {code}: uses {part}"),
        Fact::Used { code, part, component: Some(own) } => {
            format!("job {code}: uses {part} with bar code {own}")
        }
        Fact::Missing { code, part } => format!("job {code} has stopped: there is no {part}"),
        Fact::Failed { code, request, reply, check } => {
            format!("job {code} has stopped, as {request} got {reply}; {check}")
        }
        Fact::Explained { code, why } => format!("job {code}: the PLC says: {why}"),
        Fact::LeftBehind { code, parts, operation, .. } => {
            format!("job {code} has left {} at {operation}: clear that away", parts.join(", "))
        }
        Fact::Resolved { code, answer } => {
            format!("job {code}: the operator says {}", word(*answer))
        }
        Fact::Parked { code, place } => format!("job {code}: parked in {place}"),
        Fact::Left { code, part, fate, .. } => {
            let fate = match fate {
                Fate::Finished => "finished",
                Fate::Done => "done",
                Fate::Scrapped => "scrapped",
                Fate::Shipped => "shipped",
                Fate::Lost => "lost",
                Fate::Cancelled => "cancelled",
            };
            format!("job {code}: {} is {fate}", if part.is_empty() { "the part" } else { part })
        }
        Fact::Service { place, in_service: true } => format!("{place} is in service"),
        Fact::Service { place, .. } => format!("{place} is out of service"),
        Fact::Drained { place } => format!("{place} is drained"),
    };
    text.replace(char::is_control, " ")
}

/// An event, much as the command line has it.
pub fn describe_event(event: &Event) -> String {
    let text = match event {
        Event::Make { order, part, quantity, .. } => format!("order {order}: {quantity} x {part}"),
        Event::Ship { order, code, .. } => format!("order {order}: ship {code}"),
        Event::Pause { order } => format!("pause order {order}"),
        Event::Continue { order } => format!("continue order {order}"),
        Event::Cancel { order } => format!("cancel order {order}"),
        Event::Service { place, in_service: true } => format!("put {place} in service"),
        Event::Service { place, .. } => format!("take {place} out of service"),
        Event::Resolve { code, answer } => format!("resolve job {code}: {}", word(*answer)),
        Event::Reply { text, .. } => format!("the reply {text}"),
        Event::Lost { .. } => "a lost command".into(),
        Event::Explained { code, .. } => format!("the reason why job {code} has stopped"),
        Event::Wake => "start what can start".into(),
    };
    text.replace(char::is_control, " ")
}

/// That a unit is held, and what to do about it.
pub fn describe_hold(unit: &str) -> String {
    format!("the unit {unit} is held, and its commands wait for `takt unit resume {unit}`")
}

fn piece(work: Work, name: &str, place: &str) -> String {
    match work {
        Work::Move => format!("the move from {name}"),
        Work::Operation => format!("{name} at {place}"),
        Work::Delivery => format!("the delivery to {name} at {place}"),
    }
}

fn word(answer: Answer) -> &'static str {
    match answer {
        Answer::Retry => "retry",
        Answer::Done => "done",
        Answer::Gone => "gone",
    }
}
