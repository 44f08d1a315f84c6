//! The record of what the jury has done, and of what edits to the files have changed.

use askama::Template;

use crate::serve::http::{Params, Refusal};
use crate::serve::site::form::Form;
use crate::serve::site::page::{Reply, html};
use crate::serve::site::visit::Visit;
use crate::serve::store::audit_log::{self, Logged};

const PAGE: usize = 200;

#[derive(Template)]
#[template(path = "record.html")]
struct Page<'a> {
    visit: &'a Visit,
    events: Vec<Logged>,
}

pub(crate) async fn list(visit: Visit, params: Params) -> Reply {
    let contest = visit.snapshot.number;
    let before = params.get("before").and_then(|number| number.parse().ok());
    let read = move |store: &_| audit_log::page(store, contest, before.unwrap_or(i64::MAX), PAGE);
    let page = Page {
        visit: &visit,
        events: visit.site.desk.store.read(read).await?,
    };
    let place = if visit.snapshot.is_lobby() {
        "/jury/record"
    } else {
        "/jury"
    };
    Ok(visit.page(place, "Record", &html(page)))
}

pub(crate) async fn acknowledge(form: Form) -> Reply {
    let last = form.text("last").parse();
    let last = last.map_err(|_| Refusal::bad_request("the form is malformed"))?;
    let contest = form.visit.snapshot.number;
    let acknowledge = move |store: &_| audit_log::acknowledge(store, contest, last);
    form.visit
        .act("Took note of the changes".to_owned(), acknowledge)
        .await?;
    form.visit.go_to("/jury")
}
