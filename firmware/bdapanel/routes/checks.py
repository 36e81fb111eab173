"""What `check` says of the routes. It never shows a URL or a password."""

from collections.abc import Collection, Iterator, Sequence

from bdapanel.core.errors import BadInput
from bdapanel.routes import apprise_service, snmp
from bdapanel.routes.people import urls_of
from bdapanel.site.people import LONGEST_URL, Person
from bdapanel.site.snmp import Snmp


def mistakes(people: Sequence[Person], receiver: Snmp | None = None) -> list[str]:
    """This reads the files of secrets, and loads Apprise if there is a person."""
    found: list[str] = []
    for person in people:
        try:
            found.extend(_url_mistakes(person))
        except BadInput as error:
            found.append(str(error))
    if receiver and receiver.password_file:
        try:
            snmp.passwords(receiver)
        except BadInput as error:
            found.append(str(error))
    return found


def never_called(people: Sequence[Person], names: Collection[str]) -> list[Person]:
    return [person for person in people if not any(map(person.answers_to, names))]


def examples_left(people: Sequence[Person]) -> Iterator[str]:
    for person in people:
        for place, url in urls_of(person):
            if "YOUR-TOPIC" in url.upper():
                yield f"{place} still has the manual's YOUR-TOPIC, which anyone can read. Make up a long name."


def _url_mistakes(person: Person) -> Iterator[str]:
    for place, url in urls_of(person):
        if len(url) > LONGEST_URL:
            yield f"{place}: longer than the limit of {LONGEST_URL} characters. Write one URL a line."
        elif problem := apprise_service.problem(url):
            yield f"{place}: {problem}. Compare it with Apprise's page for that service."
