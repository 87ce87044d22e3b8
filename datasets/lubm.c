/* Universities after the data profile of LUBM (Guo, Pan and Heflin, 2005), with no inferred triples. The ranges are
 * the profile's, but the random numbers are our own, so the output is not that of the benchmark's generator. */
#include "datasets/generators.h"

#define VOCABULARY "http://swat.cse.lehigh.edu/onto/univ-bench.owl#"
#define UB(name) TEXT(" <" VOCABULARY name "> ")

typedef struct {
    uint32_t least, most;
} Range;

typedef enum { FULL_PROFESSOR, ASSOCIATE_PROFESSOR, ASSISTANT_PROFESSOR, LECTURER, N_RANKS } Rank;

static const struct {
    const char *class_name;
    Range per_department, publications;
} RANKS[N_RANKS] = {
    {"FullProfessor", {7, 10}, {15, 20}},
    {"AssociateProfessor", {10, 14}, {10, 18}},
    {"AssistantProfessor", {8, 11}, {5, 10}},
    {"Lecturer", {5, 7}, {0, 5}},
};

static const Range DEPARTMENTS = {15, 25}, RESEARCH_GROUPS = {10, 20};
static const Range COURSES_TAUGHT = {1, 2}; /* of each level */
static const Range UNDERGRADUATES_PER_TEACHER = {8, 14}, GRADUATES_PER_TEACHER = {3, 4};
static const Range UNDERGRADUATE_COURSES = {2, 4}, GRADUATE_COURSES = {1, 3}, GRADUATE_PUBLICATIONS = {0, 5};
static const Range GRADUATES_PER_TEACHING_ASSISTANT = {4, 5}, GRADUATES_PER_RESEARCH_ASSISTANT = {3, 4};

enum {
    UNDERGRADUATES_PER_ADVISEE = 5,
    RESEARCH_AREAS = 30,
    DEGREE_UNIVERSITIES = 1000, /* degrees come from these, whether or not they are generated */
    MAX_FACULTY = 10 + 14 + 11 + 7,
    MAX_DRAWN = MAX_FACULTY * 4,
    NAME_SIZE = 128,
};

typedef struct {
    char bytes[NAME_SIZE];
    size_t length;
} Name;

/* Something in a department, such as the Lecturer with number 3. */
typedef struct {
    const char *class_name;
    Name name, iri;
} Thing;

typedef struct {
    Name host, iri; /* Department1.University0.edu and the same as an IRI */
    Thing faculty[MAX_FACULTY];
    uint32_t publications_before[MAX_FACULTY + 1];
    uint32_t n_faculty, n_professors; /* the professors come first */
    uint32_t n_courses, n_graduate_courses;
} Department;

typedef struct {
    Sink *sink;
    uint64_t random;
    bool is_declared[DEGREE_UNIVERSITIES];
    Department department;
} Generator;

/* From 0 to `bound` - 1, by the high bits of Knuth's 64-bit linear congruential generator. */
static uint32_t below(Generator *generator, uint32_t bound)
{
    generator->random = generator->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((generator->random >> 32) * bound >> 32);
}

static uint32_t within(Generator *generator, Range range)
{
    return range.least + below(generator, range.most - range.least + 1);
}

/* Fills `drawn` with `count` different numbers below `bound`. */
static void draw(Generator *generator, uint32_t count, uint32_t bound, uint32_t drawn[MAX_DRAWN])
{
    g_assert(count <= bound && count <= MAX_DRAWN);
    for (uint32_t n_drawn = 0; n_drawn < count;) {
        drawn[n_drawn] = below(generator, bound);
        uint32_t first = 0;
        while (drawn[first] != drawn[n_drawn])
            first++;
        n_drawn += first == n_drawn;
    }
}

static Text text_of_name(const Name *name)
{
    return (Text){name->bytes, name->length};
}

static void append(Name *name, Text text)
{
    g_assert(name->length + text.length <= NAME_SIZE);
    memcpy(name->bytes + name->length, text.data, text.length);
    name->length += text.length;
}

static Name joined(const Name *first, const char *separator, const Name *second)
{
    Name name = *first;
    append(&name, text_of(separator));
    append(&name, text_of_name(second));
    return name;
}

static Name numbered(const char *word, uint32_t number)
{
    char digits[sizeof "4294967295"];
    size_t first = sizeof digits;
    do
        digits[--first] = (char)('0' + number % 10);
    while (number /= 10);
    Name name = {0};
    append(&name, text_of(word));
    append(&name, (Text){digits + first, sizeof digits - first});
    return name;
}

static Name iri_of_host(const Name *host)
{
    return joined(&(Name){0}, "http://www.", host);
}

static Name university_host(uint32_t number)
{
    Name host = numbered("University", number);
    append(&host, TEXT(".edu"));
    return host;
}

static Thing thing_in(const Name *owner, const char *class_name, uint32_t number)
{
    Name name = numbered(class_name, number);
    return (Thing){class_name, name, joined(owner, "/", &name)};
}

static void put_iri(Sink *sink, const Name *iri)
{
    sink_byte(sink, '<');
    sink_text(sink, text_of_name(iri));
    sink_byte(sink, '>');
}

static void put_link(Sink *sink, const Name *subject, Text predicate, const Name *object)
{
    put_iri(sink, subject);
    sink_text(sink, predicate);
    put_iri(sink, object);
    sink_text(sink, TEXT(" .\n"));
}

static void put_string(Sink *sink, const Name *subject, Text predicate, Text value)
{
    put_iri(sink, subject);
    sink_text(sink, predicate);
    sink_byte(sink, '"');
    sink_text(sink, value);
    sink_text(sink, TEXT("\" .\n"));
}

static void put_type(Sink *sink, const Name *subject, const char *class_name)
{
    put_iri(sink, subject);
    sink_text(sink, TEXT(" <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <" VOCABULARY));
    sink_text(sink, text_of(class_name));
    sink_text(sink, TEXT("> .\n"));
}

static void put_named(Sink *sink, const Thing *thing)
{
    put_type(sink, &thing->iri, thing->class_name);
    put_string(sink, &thing->iri, UB("name"), text_of_name(&thing->name));
}

static void put_person(Generator *generator, const Thing *person, Text membership)
{
    Name mail = joined(&person->name, "@", &generator->department.host);
    put_named(generator->sink, person);
    put_link(generator->sink, &person->iri, membership, &generator->department.iri);
    put_string(generator->sink, &person->iri, UB("emailAddress"), text_of_name(&mail));
    put_string(generator->sink, &person->iri, UB("telephone"), TEXT("xxx-xxx-xxxx"));
}

/* Gives the IRI, and writes its type when it is first named. */
static Name mention_university(Generator *generator, uint32_t number)
{
    Name host = university_host(number), iri = iri_of_host(&host);
    if (number >= DEGREE_UNIVERSITIES || !generator->is_declared[number])
        put_type(generator->sink, &iri, "University");
    if (number < DEGREE_UNIVERSITIES)
        generator->is_declared[number] = true;
    return iri;
}

static void put_degree(Generator *generator, const Thing *person, Text degree)
{
    Name university = mention_university(generator, below(generator, DEGREE_UNIVERSITIES));
    put_link(generator->sink, &person->iri, degree, &university);
}

static void put_courses_taught(Generator *generator, const Thing *teacher, const char *level, uint32_t *n_courses)
{
    for (uint32_t left = within(generator, COURSES_TAUGHT); left; left--) {
        Thing course = thing_in(&generator->department.iri, level, (*n_courses)++);
        put_named(generator->sink, &course);
        put_link(generator->sink, &teacher->iri, UB("teacherOf"), &course.iri);
    }
}

static void put_teacher(Generator *generator, Rank rank, uint32_t number)
{
    Department *department = &generator->department;
    uint32_t place = department->n_faculty++;
    Thing *teacher = &department->faculty[place];
    *teacher = thing_in(&department->iri, RANKS[rank].class_name, number);
    put_person(generator, teacher, UB("worksFor"));
    put_degree(generator, teacher, UB("undergraduateDegreeFrom"));
    put_degree(generator, teacher, UB("mastersDegreeFrom"));
    put_degree(generator, teacher, UB("doctoralDegreeFrom"));
    put_courses_taught(generator, teacher, "Course", &department->n_courses);
    put_courses_taught(generator, teacher, "GraduateCourse", &department->n_graduate_courses);
    if (rank != LECTURER) {
        Name area = numbered("Research", below(generator, RESEARCH_AREAS));
        put_string(generator->sink, &teacher->iri, UB("researchInterest"), text_of_name(&area));
        department->n_professors++;
    }
    uint32_t n_publications = within(generator, RANKS[rank].publications);
    department->publications_before[place + 1] = department->publications_before[place] + n_publications;
    for (uint32_t i = 0; i < n_publications; i++) {
        Thing publication = thing_in(&teacher->iri, "Publication", i);
        put_named(generator->sink, &publication);
        put_link(generator->sink, &publication.iri, UB("publicationAuthor"), &teacher->iri);
    }
}

static void put_faculty(Generator *generator)
{
    Department *department = &generator->department;
    for (Rank rank = 0; rank < N_RANKS; rank++) {
        uint32_t count = within(generator, RANKS[rank].per_department);
        for (uint32_t number = 0; number < count; number++)
            put_teacher(generator, rank, number);
        if (rank == FULL_PROFESSOR)
            put_link(generator->sink, &department->faculty[below(generator, count)].iri, UB("headOf"),
                     &department->iri);
    }
}

static void put_courses_taken(Generator *generator, const Thing *student, Range range, const char *level,
                              uint32_t n_courses)
{
    uint32_t count = within(generator, range), courses[MAX_DRAWN];
    draw(generator, count, n_courses, courses);
    for (uint32_t i = 0; i < count; i++) {
        Thing course = thing_in(&generator->department.iri, level, courses[i]);
        put_link(generator->sink, &student->iri, UB("takesCourse"), &course.iri);
    }
}

static void put_advisor(Generator *generator, const Thing *student)
{
    const Department *department = &generator->department;
    const Thing *advisor = &department->faculty[below(generator, department->n_professors)];
    put_link(generator->sink, &student->iri, UB("advisor"), &advisor->iri);
}

static void put_undergraduate(Generator *generator, uint32_t number)
{
    Thing student = thing_in(&generator->department.iri, "UndergraduateStudent", number);
    put_person(generator, &student, UB("memberOf"));
    put_courses_taken(generator, &student, UNDERGRADUATE_COURSES, "Course", generator->department.n_courses);
    if (below(generator, UNDERGRADUATES_PER_ADVISEE) == 0)
        put_advisor(generator, &student);
}

/* A graduate student is a co-author of professors' publications. */
static void put_authorships(Generator *generator, const Thing *student)
{
    const Department *department = &generator->department;
    const uint32_t *before = department->publications_before;
    uint32_t count = within(generator, GRADUATE_PUBLICATIONS), publications[MAX_DRAWN];
    draw(generator, count, before[department->n_professors], publications);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t author = 0;
        while (before[author + 1] <= publications[i])
            author++;
        Thing publication = thing_in(&department->faculty[author].iri, "Publication", publications[i] - before[author]);
        put_link(generator->sink, &publication.iri, UB("publicationAuthor"), &student->iri);
    }
}

static void put_graduate(Generator *generator, uint32_t number)
{
    Thing student = thing_in(&generator->department.iri, "GraduateStudent", number);
    put_person(generator, &student, UB("memberOf"));
    put_courses_taken(generator, &student, GRADUATE_COURSES, "GraduateCourse",
                      generator->department.n_graduate_courses);
    put_degree(generator, &student, UB("undergraduateDegreeFrom"));
    put_advisor(generator, &student);
    put_authorships(generator, &student);
}

/* No student holds both posts, and no course has two assistants. */
static void put_assistants(Generator *generator, uint32_t n_graduates)
{
    const Department *department = &generator->department;
    uint32_t n_teaching = n_graduates / within(generator, GRADUATES_PER_TEACHING_ASSISTANT);
    uint32_t n_researching = n_graduates / within(generator, GRADUATES_PER_RESEARCH_ASSISTANT);
    uint32_t students[MAX_DRAWN], courses[MAX_DRAWN];
    draw(generator, n_teaching + n_researching, n_graduates, students);
    draw(generator, n_teaching, department->n_courses, courses);
    for (uint32_t i = 0; i < n_teaching + n_researching; i++) {
        Thing student = thing_in(&department->iri, "GraduateStudent", students[i]);
        put_type(generator->sink, &student.iri, i < n_teaching ? "TeachingAssistant" : "ResearchAssistant");
        if (i < n_teaching) {
            Thing course = thing_in(&department->iri, "Course", courses[i]);
            put_link(generator->sink, &student.iri, UB("teachingAssistantOf"), &course.iri);
        }
    }
}

static uint32_t count_students(Generator *generator, Range per_teacher)
{
    uint32_t n_faculty = generator->department.n_faculty;
    return within(generator, (Range){per_teacher.least * n_faculty, per_teacher.most * n_faculty});
}

static void put_department(Generator *generator, const Name *university, uint32_t number)
{
    Department *department = &generator->department;
    Name name = numbered("Department", number), university_iri = iri_of_host(university);
    *department = (Department){.host = joined(&name, ".", university)};
    department->iri = iri_of_host(&department->host);
    put_named(generator->sink, &(Thing){"Department", name, department->iri});
    put_link(generator->sink, &department->iri, UB("subOrganizationOf"), &university_iri);
    put_faculty(generator);
    for (uint32_t i = 0, count = count_students(generator, UNDERGRADUATES_PER_TEACHER); i < count; i++)
        put_undergraduate(generator, i);
    uint32_t n_graduates = count_students(generator, GRADUATES_PER_TEACHER);
    for (uint32_t i = 0; i < n_graduates; i++)
        put_graduate(generator, i);
    put_assistants(generator, n_graduates);
    for (uint32_t i = 0, count = within(generator, RESEARCH_GROUPS); i < count; i++) {
        Thing group = thing_in(&department->iri, "ResearchGroup", i);
        put_type(generator->sink, &group.iri, group.class_name);
        put_link(generator->sink, &group.iri, UB("subOrganizationOf"), &department->iri);
    }
}

void generate_universities(Sink *sink, uint32_t n_universities, uint64_t seed)
{
    Generator generator = {.sink = sink, .random = seed};
    for (uint32_t number = 0; number < n_universities && !sink->failed; number++) {
        Name iri = mention_university(&generator, number);
        Name name = numbered("University", number), host = university_host(number);
        put_string(sink, &iri, UB("name"), text_of_name(&name));
        for (uint32_t i = 0, count = within(&generator, DEPARTMENTS); i < count; i++)
            put_department(&generator, &host, i);
    }
}
