//! An order: a client, or the two clients of a shipment, which are served or left out together.

use crate::problem::Problem;
use crate::words::{clock, kg, quoted};

/// Those of the client's order, as a truck visits them.
pub(crate) fn clients(problem: &Problem, client: usize) -> Vec<u32> {
    match problem.shipment_at(client) {
        Some(shipment) => vec![shipment.from as u32, shipment.to as u32],
        None => vec![client as u32],
    }
}

/// What it costs to leave out the client, and the other end of its shipment, if that is allowed.
pub(crate) fn skip_cost(problem: &Problem, client: usize) -> Option<f64> {
    let order = clients(problem, client).into_iter();
    order
        .map(|client| problem.file.clients()[client as usize].skip_cost)
        .sum()
}

/// What the client asks for, in words.
pub(crate) fn needs(problem: &Problem, index: usize) -> String {
    let (client, rules) = (&problem.clients[index], problem.client_rules(index));
    let shipment = problem.shipment_at(index);
    let (shipped_kg, shipped) =
        shipment.map_or_else(Default::default, |goods| (goods.kg, goods.amount));
    let (mut delivery, mut pickup) = (
        (client.delivery_kg, rules.delivery),
        (client.pickup_kg, rules.pickup),
    );
    let (side_kg, side) = match shipment {
        Some(goods) if goods.from == index => &mut pickup,
        _ => &mut delivery,
    };
    *side_kg += shipped_kg;
    (side.iter_mut().zip(shipped)).for_each(|(own, more)| *own += more);
    let amounts = std::array::from_fn(|unit| delivery.1[unit].max(pickup.1[unit]));
    let mut goods = vec![kg(delivery.0.max(pickup.0))];
    goods.extend(problem.amounts_in_words(&amounts));
    let skills = &problem.file.clients()[index].skills;
    goods.extend(
        skills
            .iter()
            .map(|name| format!("the skill {}", quoted(name))),
    );
    let mut words = format!("needs {}", goods.join(", "));
    let windows = problem.windows(index);
    let closing = windows.iter().filter(|[_, closes]| closes.is_finite());
    for (position, &[opens, closes]) in closing.enumerate() {
        let or = if position > 0 { " or" } else { "" };
        words += &format!("{or} between {} and {}", clock(opens), clock(closes));
    }
    if rules.release_s > 0.0 {
        words += &format!(", released at {}", clock(rules.release_s));
    }
    if rules.priority > 0 && rules.skip_cost.is_none() {
        words += &format!(", at priority {}", rules.priority);
    }
    if let Some(goods) = shipment {
        let [from, to] = [goods.from, goods.to].map(|end| quoted(problem.client_id(end)));
        words += &format!(", with the shipment from {from} to {to}");
    }
    words
}
