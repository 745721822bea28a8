# Protects a data frame with the command line. It needs the package jsonlite. Run this file for an example.

# Returns a list of `table`, the protected data frame, and `verdict`, "ready" or "review". Linked tables come as a named
# list of frames. A job that gives no table is an error that says what to mend, and holds no true value.
#
# Write a list of one as list("region"). `out` remembers the releases, so always use the same one. The same `name` again
# is a revision. Set the environment variable CTA if the command is not `cta`.
cta_protect <- function(data, settings, name, out = "out") {
  command <- strsplit(Sys.getenv("CTA", "cta"), " ")[[1]]
  if (!nzchar(Sys.which(command[1]))) {
    stop("There is no command ", command[1], ". Set the environment variable CTA to the one that runs cta.", call. = FALSE)
  }
  # Every path is given in full, since a command such as npm runs in another folder.
  dir.create(out, showWarnings = FALSE, recursive = TRUE)
  out <- normalizePath(out)
  settings$decimalMark <- "."
  settings$output$format <- "csv"
  folder <- tempfile()
  dir.create(folder, mode = "0700")
  # The settings stand in the working folder, so that the files which they name are found from there.
  own <- tempfile(tmpdir = getwd(), fileext = ".json")
  on.exit(unlink(c(folder, own), recursive = TRUE))
  jsonlite::write_json(settings, own, auto_unbox = TRUE, digits = NA)
  table <- file.path(folder, paste0(name, ".csv"))
  utils::write.csv(data, table, row.names = FALSE, na = "", fileEncoding = "UTF-8")
  log <- file.path(folder, "log")
  flags <- shQuote(c(command[-1], "protect", table, "--settings", own, "--out", out, "--json"))
  line <- suppressWarnings(system2(command[1], flags, stdout = TRUE, stderr = log))
  if (length(line) == 0) stop(paste(readLines(log), collapse = "\n"), call. = FALSE)
  job <- jsonlite::fromJSON(line, simplifyVector = FALSE)
  if (job$status == "failed") {
    faults <- vapply(job$error$faults, paste, "", collapse = " ")
    stop(paste(c(job$error$code, faults), collapse = "\n"), call. = FALSE)
  }
  values <- if (is.null(settings[["value"]])) "value" else unlist(settings[["value"]])
  tables <- lapply(job$outputs, function(key) {
    # Codes such as 01 and NA stay text.
    file <- file.path(out, "protected", key)
    frame <- utils::read.csv(file, colClasses = "character", na.strings = NULL, check.names = FALSE, encoding = "UTF-8")
    for (column in intersect(names(frame), values)) frame[[column]] <- as.numeric(frame[[column]])
    frame
  })
  names(tables) <- sub("\\.csv$", "", basename(unlist(job$outputs)))
  list(table = if (is.null(settings[["tables"]])) tables[[1]] else tables, verdict = job$verdict)
}

if (sys.nframe() == 0) {
  sales <- data.frame(region = c("01", "02", "NA"), value = c(520, 84, 310), protection = c(0, 17, 0))
  print(cta_protect(sales, list(dimensions = list("region")), "sales"))
}
