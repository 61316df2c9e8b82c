//! Each setting that a reader's message names does what the message says.

use crate::support::*;
use koopnet::{Config, Reading, read};

#[derive(Default)]
struct Case {
    /// A part of the refusal or the warning.
    message: &'static str,
    data: &'static str,
    /// The keys of `[data]` under which it comes.
    keys: &'static str,
    /// A file that the keys name as `SIDE`, or a second file of series.
    side: &'static str,
    has_two_files: bool,
    /// Further keys, with what is then read.
    remedies: Vec<[&'static str; 2]>,
}

fn case(message: &'static str, data: &'static str) -> Case {
    Case {
        message,
        data,
        ..Case::default()
    }
}

impl Case {
    fn under(self, keys: &'static str) -> Self {
        Self { keys, ..self }
    }

    fn beside(self, side: &'static str) -> Self {
        Self { side, ..self }
    }

    fn and_then(self, side: &'static str) -> Self {
        Self {
            side,
            has_two_files: true,
            ..self
        }
    }

    fn remedy(mut self, keys: &'static str, outline: &'static str) -> Self {
        self.remedies.push([keys, outline]);
        self
    }

    fn read(&self, remedy: &str) -> koopnet::Result<Reading> {
        let folder = Folder::with(&[("d1", self.data), ("d2", self.side)]);
        let side = folder.path("d2");
        let table = |keys: &str| {
            keys.replace("SIDE", side.to_str().unwrap())
                .parse::<toml::Table>()
                .unwrap()
        };
        let mut keys = table(self.keys);
        keys.extend(table(remedy));
        read(
            folder.path(if self.has_two_files { "d?" } else { "d1" }),
            &Config::from_toml(&format!("[data]\n{keys}"))?,
        )
    }
}

/// The nodes, and each trajectory's times from its first.
fn outline(reading: koopnet::Result<Reading>) -> String {
    let data = match reading {
        Ok(reading) => reading.data,
        Err(error) => return error.to_string(),
    };
    let runs = data.series().map(|(times, _)| {
        Vec::from_iter(times.iter().map(|time| (time - times[0]).to_string())).join(" ")
    });
    format!(
        "{}: {}",
        data.names().join(","),
        Vec::from_iter(runs).join(" | ")
    )
}

#[test]
fn each_remedy_works_when_it_is_followed() {
    let mut faults = Vec::new();
    for case in cases() {
        let said = case.read("").map_or_else(
            |error| error.to_string(),
            |reading| reading.warnings.join("\n"),
        );
        if !said.contains(case.message) {
            faults.push(format!("no {:?} in {said:?}", case.message));
        }
        for [keys, wanted] in &case.remedies {
            let found = outline(case.read(keys));
            let is_named = said.contains(&format!("data.{}", keys.split(' ').next().unwrap()));
            if found != *wanted || !is_named {
                faults.push(format!(
                    "{:?}, with {keys} (named: {is_named}): {found}",
                    case.message
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Those of binary formats, encodings, steady states and known links are followed beside their fixtures.
#[test]
fn no_remedy_for_a_table_of_series_lacks_its_case() {
    let elsewhere = ["formats", "paths.rs", "roles.rs", "steady.rs", "text.rs"];
    let literal = regex::Regex::new(r#"(?s)"((?:[^"\\]|\\.)*)""#).unwrap();
    let names_a_key = regex::Regex::new(r"(; |\. If ).*data\.[a-z_]+").unwrap();
    let line_break = regex::Regex::new(r"\\\n\s*").unwrap();
    let mut files = files_below(project("src/input"));
    files.retain(|file| {
        !file
            .iter()
            .any(|part| elsewhere.iter().any(|other| part == *other))
    });
    let known = Vec::from_iter(
        cases()
            .into_iter()
            .map(|case| case.message)
            .chain(["there are no data"]),
    );
    for file in files {
        let code = std::fs::read_to_string(file).unwrap().replace("'\"'", "");
        for found in literal.captures_iter(&line_break.replace_all(&code, "")) {
            let message = &found[1];
            assert!(
                !names_a_key.is_match(message) || known.iter().any(|part| message.contains(part)),
                "{message}"
            );
        }
    }
}

fn cases() -> Vec<Case> {
    vec![
case("steps are taken as 1", "a,b\n1.5,9\n2.5,7\n0.5,8\n3.5,6\n").remedy("time_step = 2", "a,b: 0 2 4 6"),
case("all rows were taken as one trajectory", "a,b\n1.5,9\n2.5,7\n0.5,8\n3.5,6\n").remedy("trajectory_length = 2", "a,b: 0 1 | 0 1"),
case("it is unclear whether a new trajectory begins", "time,a,b\n0,1.5,9.5\n1,2.5,7.5\n2,0.5,8.5\n10,3.5,6.5\n11,0.25,9.25\n12,2.75,5.5\n5,1.25,8.25\n6,0.75,6.75\n7,1.5,9.5\n").remedy("clock = 'restarts'", "a,b: 0 1 2 10 11 12 | 0 1 2").remedy("clock = 'shared'", "a,b: 0 1 2 5 6 7 10 11 12"),
case("cannot be matched into replicates", "time,well,a,b\n0,1.5,1.5,9.5\n0,2.5,2.5,7.5\n1,1.5,0.5,8.5\n2,1.5,3.5,6.5\n2,2.5,0.25,9.25\n").remedy("trajectory_columns = ['well']", "a,b: 0 1 2 | 0 2").remedy("replicates = 'average'", "well,a,b: 0 1 2"),
case("were matched into replicates by their order", "time,a,b\n0,1.5,9.5\n0,2.5,7.5\n1,0.5,8.5\n1,3.5,6.5\n").remedy("replicates = 'average'", "a,b: 0 1"),
case("the rows were sorted by time", "time,a,b\n2,1.5,9.5\n3,2.5,7.5\n0,0.5,8.5\n1,3.5,6.5\n").remedy("clock = 'restarts'", "a,b: 0 1 | 0 1"),
case("together were taken as the time", "year,month,a,b\n2020,1,1.5,9.5\n2020,2,2.5,7.5\n2020,3,0.5,8.5\n").remedy("time_column = 'month'", "year,a,b: 0 1 2"),
case("to count occasions within a day", "day,beep,a,b\n1,1,1.5,9.5\n1,2,2.5,7.5\n2,1,0.5,8.5\n2,2,3.5,6.5\n").remedy("trajectory_columns = ['beep']", "a,b: 0 1 | 0 1"),
case("starts again on each date", "date,time,a,b\n2024-01-05,0,1.5,9.5\n2024-01-05,1,2.5,7.5\n2024-01-06,0,0.5,8.5\n2024-01-06,1,3.5,6.5\n").remedy("trajectory_columns = ['date']", "a,b: 0 1 | 0 1"),
case("does not run like a clock", "t,a,b\n0.5,1.5,9.5\n4,2.5,7.5\n1,0.5,8.5\n2,3.5,6.5\n").remedy("time_column = 't'", "a,b: 0 0.5 1.5 3.5").remedy("time_column = ''", "t,a,b: 0 1 2 3"),
case("all look like time; choose with data.time_column, and", "start time,lag time,a,b\n0,5,1.5,9.5\n1,3,2.5,7.5\n2,4,0.5,8.5\n").remedy("time_column = 'start time'\nignore = 'lag time'", "a,b: 0 1 2"),
case("describe the samples and were left out", "time,year,a,b\n0,2020,1.5,9.5\n1,2021,2.5,7.5\n2,2023,0.5,8.5\n").remedy("inputs = 'year'", "year,a,b: 0 1 2").remedy("time_column = 'year'", "time,a,b: 0 1 3"),
case("holds only text and was left out", "time,site,a,b\n0,x,1.5,9.5\n1,x,2.5,7.5\n2,y,0.5,8.5\n3,y,3.5,6.5\n4,z,0.25,9.25\n5,z,2.75,5.5\n").remedy("trajectory_columns = 'site'", "a,b: 0 1 | 0 1 | 0 1"),
case("may tell apart the rows of one time", "time,u,v,a,b\n0,1,1,1.5,9.5\n0,2,2,2.5,7.5\n1,1,2,0.5,8.5\n1,2,1,3.5,6.5\n2,1,1,0.25,9.25\n2,2,2,2.75,5.5\n").remedy("trajectory_columns = ['u']", "v,a,b: 0 1 2 | 0 1 2"),
case("counts down, so the rows may be newest first", "n,a,b\n12,1.5,9.5\n11,2.5,7.5\n10,0.5,8.5\n9,3.5,6.5\n8,0.25,9.25\n7,2.75,5.5\n6,1.25,8.25\n5,0.75,6.75\n4,1.5,9.5\n3,2.5,7.5\n2,0.5,8.5\n1,3.5,6.5\n").remedy("time_column = 'n'", "a,b: 0 1 2 3 4 5 6 7 8 9 10 11").remedy("time_column = ''", "n,a,b: 0 1 2 3 4 5 6 7 8 9 10 11"),
case("was read as 0 for", "time,pump,a,b\n0,on,1.5,9.5\n1,off,2.5,7.5\n2,on,0.5,8.5\n").remedy("ignore = 'pump'", "a,b: 0 1 2"),
case("its columns are months", "year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2000,0.5,3.5,6.5,9.5,1.5,4.5,7.5,10.5,2.5,5.5,8.5,0.5\n2001,7.5,10.5,2.5,5.5,8.5,0.5,3.5,6.5,9.5,1.5,4.5,7.5\n2002,3.5,6.5,9.5,1.5,4.5,7.5,10.5,2.5,5.5,8.5,0.5,3.5\n").remedy("layout = 'columns'", "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec: 0 1 2"),
case("counts up like a time", "0,1.5,9\n2,2.5,7\n4,0.5,8\n").remedy("time_column = 'x1'", "x1,x2: 0 2 4").remedy("time_column = ''", "x1,x2,x3: 0 1 2"),
case("no column holds numbers", "gene|t0|t1|t2\na|1.5|2|3\nb|4|5.5|6\n").under("layout = 'rows'\ndelimiter = ';'").remedy("delimiter = '|'", "a,b: 0 1 2"),
case("its headings hold times", "0h,1h,2h\n1.5,2,3\n4,5.5,6\n").remedy("layout = 'columns'", "0h,1h,2h: 0 1"),
case("the long layout needs a time column", "when,node,value\n0,a,0.25\n0,b,1.25\n1,a,1.75\n1,b,2.75\n2,a,3.25\n2,b,4.25\n").under("layout = 'long'").remedy("time_column = 'when'", "a,b: 0 1 2"),
case("has no part in the long layout", "time,node,value,lot\n0,a,0.25,0.5\n0,b,1.25,0.5\n1,a,1.75,0.5\n1,b,2.75,0.5\n2,a,3.25,0.5\n2,b,4.25,0.5\n").remedy("ignore = 'lot'", "a,b: 0 1 2").remedy("trajectory_columns = 'lot'", "a,b: 0 1 2"),
case("it has no time column; name one", "gene,p,q,r\na,1.5,2.5,0.5\nb,9.5,7.5,8.5\n").under("sample_sheet = 'SIDE'").beside("sample,age\np,0\nq,1\nr,2\n").remedy("time_column = 'age'", "a,b: 0 1 2"),
case("it lacks the sample", "gene,p,q,r,s\na,1.5,2.5,0.5,3.5\nb,9.5,7.5,8.5,6.5\n").under("sample_sheet = 'SIDE'").beside("sample,time\np,0\nq,1\nr,2\n").remedy("ignore = 's'", "a,b: 0 1 2"),
case("a sample has no time", "gene,s,p,q,r\ntime,,0,1,2\na,1.5,2,3,4\nb,4,5.5,6,7\n").remedy("ignore = 's'", "a,b: 0 1 2"),
case("the headings only count the samples", "gene,1,2,3,4\na,1.5,2.5,0.5,3.5\nb,9.5,7.5,8.5,6.5\n").beside("sample,run,time\n1,x,0\n2,x,1\n3,y,0\n4,y,1\n").remedy("sample_sheet = 'SIDE'", "a,b: 0 1 | 0 1"),
case("taken from the samples' titles", "!Series_title\tx\n!Sample_title\t0h\t4h\t8h\n!series_matrix_table_begin\nID_REF\tp\tq\tr\na\t1.5\t2.5\t0.5\nb\t9.5\t7.5\t8.5\n").beside("sample,time\np,0\nq,1\nr,2\n").remedy("sample_sheet = 'SIDE'", "a,b: 0 1 2"),
case("nor does the heading", "!Series_title\tx\n!Sample_title\tx\ty\tz\n!series_matrix_table_begin\nID_REF\tp\tq\tr\na\t1.5\t2.5\t0.5\nb\t9.5\t7.5\t8.5\n").beside("sample,time\np,0\nq,1\nr,2\n").remedy("sample_sheet = 'SIDE'", "a,b: 0 1 2"),
case("its headings repeat", "gene,p,p,q,q\na,1.5,2.5,0.5,3.5\nb,9.5,7.5,8.5,6.5\n").under("layout = 'rows'\ntime_step = 1").remedy("trajectory_length = 2", "a,b: 0 1 | 0 1"),
case("most headings hold a time", "gene,0h,1h,2h,blank\na,1.5,2.5,0.5,3.5\nb,9.5,7.5,8.5,6.5\n").remedy("ignore = ['blank']", "a,b: 0 1 2"),
case("If rows are nodes", "gene,p,q,r\na,1.5,2.5,0.5\nb,9.5,7.5,8.5\n").beside("sample,time\np,0\nq,1\nr,2\n").remedy("sample_sheet = 'SIDE'", "a,b: 0 1 2").remedy("layout = 'rows'\ntime_step = 1", "a,b: 0 1 2").remedy("layout = 'columns'\nignore = 'gene'", "p,q,r: 0 1"),
case("each row was taken as an individual", "a_t1,a_t2,b_t1,b_t2\n1.5,2,3,4\n4,5.5,6,7\n0.5,1,2,9\n").remedy("layout = 'columns'", "a_t1,a_t2,b_t1,b_t2: 0 1 2"),
case("may mark decimals or thousands", "time;a;b\n0;1,500;2\n1,500;2,500;3\n").remedy("decimal = 'comma'", "a,b: 0 1.5").remedy("decimal = 'point'", "a,b: 0 1500"),
case("both look like the header", "x,y,z\ntime,a,b\n0,1.5,9.5\n1,2.5,7.5\n2,0.5,8.5\n").remedy("skip_rows = 1", "a,b: 0 1 2"),
case("it has a header and no data", "1.5,9\n").under("header = true").remedy("header = false", "x1,x2: 0"),
case("complete or remove the row", "time;a, mM;b\n0;1,5;2,5\n1;2;3\n2;4;5\n").under("delimiter = ','").remedy("delimiter = ';'", "a, mM,b: 0 1 2"),
case("is only a limit", "time,a,b\n0,<1,2\n1,2,3\n2,4,5\n").remedy("censored = 'half'", "a,b: 0 1 2").remedy("censored = 'limit'", "a,b: 0 1 2").remedy("censored = 'missing'", "a,b: 0 1 2"),
case("it holds only words, as a header does", "p,q,r\n1,2,3\n4,5,6.5\ntime,a,b\n0,1.5,9.5\n1,2.5,7.5\n2,0.5,8.5\n").remedy("skip_rows = 3", "a,b: 0 1 2"),
case("is not a number; correct it", "time,lot,a,b\n0,1,1.5,9.5\n1,1,2.5,7.5\n2,2x,0.5,8.5\n3,2x,3.5,6.5\n").remedy("ignore = 'lot'", "a,b: 0 1 2 3").remedy("trajectory_columns = 'lot'", "a,b: 0 1 | 0 1"),
case("the clock runs on past midnight", "time,a,b\n00:00:00,1.5,9.5\n12:00:00,2.5,7.5\n00:00:00,0.5,8.5\n12:00:00,3.5,6.5\n").remedy("clock = 'restarts'", "a,b: 0 43200 | 0 43200"),
case("is not a time like the others", "time,n,a,b\n2024_01_05,0,1.5,9.5\n2024_01_x,1,2.5,7.5\n2024_01_07,2,0.5,8.5\n").remedy("time_column = 'n'\nignore = 'time'", "a,b: 0 1 2"),
case("is no time of day", "time,a,b\n23:30,1.5,9.5\n24:30,2.5,7.5\n25:30,0.5,8.5\n").remedy("time_format = '%H:%M'", "a,b: 0 3600 7200").remedy("time_format = '%M:%S'", "a,b: 0 60 120"),
case("were taken as hours and minutes", "time,a,b\n01:30,1.5,9.5\n02:30,2.5,7.5\n03:30,0.5,8.5\n").remedy("time_format = '%M:%S'", "a,b: 0 60 120"),
case("may be a month of a year or a day of a month", "date,a,b\nJan-21,1.5,9.5\nJan-22,2.5,7.5\nJan-23,0.5,8.5\n").remedy("time_format = '%b-%y'", "a,b: 0 31536000 63072000"),
case("may have the day or the month first", "date,a,b\n01/02/2024,1.5,9.5\n02/02/2024,2.5,7.5\n04/02/2024,0.5,8.5\n").remedy("time_format = '%d/%m/%Y'", "a,b: 0 86400 259200"),
case("may have the year first or last", "date,a,b\n24-01-13,1.5,9.5\n24-01-14,2.5,7.5\n24-01-15,0.5,8.5\n").remedy("time_format = '%y-%m-%d'", "a,b: 0 86400 172800"),
case("were taken to number replicates", "gene,ZT2.1,ZT2.2,ZT4.1,ZT4.2\na,1.5,2.5,0.5,3.5\nb,9.5,7.5,8.5,6.5\n").beside("sample,time\nZT2.1,2\nZT2.2,2.5\nZT4.1,4\nZT4.2,4.5\n").remedy("sample_sheet = 'SIDE'", "a,b: 0 0.5 2 2.5"),
case("its nodes differ from the first", "time,a,b\n0,1.5,9.5\n1,2.5,7.5\n").and_then("time,c,a,b\n0,1.5,1.5,9.5\n1,2.5,2.5,7.5\n").remedy("ignore = 'c'", "a,b: 0 1 | 0 1"),
]
}
