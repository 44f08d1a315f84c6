import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Scanner;
import java.util.Set;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.ClassSource;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.TestPlan;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Lists the cases of a JUnit suite, or runs the one whose id is on standard input. */
public final class JudgeDriver implements TestExecutionListener {
    private static final Path REPORT = Paths.get(".judge-report").toAbsolutePath();
    private static final int LONGEST_MESSAGE = 4000;
    private static final int MOST_FRAMES = 20;

    private final String wanted;
    private final List<TestIdentifier> cases = new ArrayList<>();
    private TestPlan plan;
    private boolean hasPassed;
    private boolean isSkipped;
    private Throwable failure;

    private JudgeDriver(String wanted) {
        this.wanted = wanted;
    }

    public static void main(String[] args) throws URISyntaxException {
        Scanner input = new Scanner(System.in, "UTF-8").useDelimiter("\\A");
        JudgeDriver driver = new JudgeDriver(input.hasNext() ? input.next() : "");
        LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request();
        if (driver.wanted.isEmpty()) {
            Path classes = Paths.get(JudgeDriver.class.getProtectionDomain().getCodeSource().getLocation().toURI());
            request.selectors(DiscoverySelectors.selectClasspathRoots(Collections.singleton(classes)));
        } else {
            request.selectors(DiscoverySelectors.selectUniqueId(driver.wanted));
        }
        try {
            LauncherFactory.create().execute(request.build(), driver);
        } catch (RuntimeException | LinkageError error) {
            driver.fail(error);
        }
        driver.finish();
    }

    @Override
    public void testPlanExecutionStarted(TestPlan started) {
        plan = started;
    }

    @Override
    public void executionSkipped(TestIdentifier node, String reason) {
        isSkipped = true;
        cases.add(node);
    }

    @Override
    public void executionFinished(TestIdentifier node, TestExecutionResult result) {
        TestExecutionResult.Status status = result.getStatus();
        if (node.isTest() || status == TestExecutionResult.Status.ABORTED) {
            cases.add(node);
        }
        isSkipped |= status == TestExecutionResult.Status.ABORTED;
        hasPassed |= status == TestExecutionResult.Status.SUCCESSFUL && node.getUniqueId().equals(wanted);
        // A case that fails is listed all the same, but a class that fails would hide its cases.
        if (status == TestExecutionResult.Status.FAILED && (!node.isTest() || node.getUniqueId().equals(wanted))) {
            fail(result.getThrowable().orElse(new AssertionError("it failed")));
        }
    }

    private void fail(Throwable error) {
        if (failure == null) {
            failure = error;
        }
    }

    private void finish() {
        String outcome = "passed";
        String message = "";
        if (failure instanceof AssertionError) {
            outcome = "failed";
            String said = failure.getMessage() == null ? "an assertion failed" : failure.getMessage();
            message = said + framesOf(failure, "\nat ");
        } else if (failure != null) {
            outcome = "error";
            message = failure.toString();
            Throwable cause = failure;
            for (int depth = 0; cause != null && depth < 4; depth++, cause = cause.getCause()) {
                System.err.println((depth > 0 ? "Caused by: " : "") + cause + framesOf(cause, "\n\tat "));
            }
        } else if (!wanted.isEmpty() && !hasPassed) {
            outcome = isSkipped ? "skipped" : "error";
            message = "no case of this name was run";
        }
        String shown = message.substring(0, Math.min(message.length(), LONGEST_MESSAGE));
        String report = "{\"outcome\":" + quoted(outcome) + ",\"message\":" + quoted(shown)
                + ",\"cases\":[" + (wanted.isEmpty() ? listing() : "") + "]}";
        System.out.flush();
        try {
            Files.write(REPORT, report.getBytes(UTF_8));
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
        // Neither a thread nor a shutdown hook of the submission's gets to change the result.
        Runtime.getRuntime().halt(outcome.equals("error") ? 1 : 0);
    }

    /** The frames of the submission and of the suite, each after the separator. */
    private static String framesOf(Throwable error, String separator) {
        StringBuilder frames = new StringBuilder();
        int count = 0;
        for (StackTraceElement frame : error.getStackTrace()) {
            String libraries = "(java|javax|jdk|sun|junit|org\\.(junit|hamcrest|opentest4j|assertj))\\..*|JudgeDriver";
            if (!frame.getClassName().matches(libraries) && count++ < MOST_FRAMES) {
                frames.append(separator).append(frame.getClassName()).append('.').append(frame.getMethodName());
                frames.append('(').append(frame.getFileName()).append(':').append(frame.getLineNumber()).append(')');
            }
        }
        return frames.toString();
    }

    private String listing() {
        // A JUnit 4 suite class runs other classes' cases again.
        Set<String> runDirectly = new HashSet<>();
        cases.stream().filter(node -> !isRunBySuite(node)).forEach(node -> runDirectly.add(nameOf(node)));
        Map<String, TestIdentifier> byName = new LinkedHashMap<>();
        for (TestIdentifier node : cases) {
            String name = nameOf(node);
            if (!isRunBySuite(node) || !runDirectly.contains(name)) {
                // Overloaded methods share a name, and so may rows of parameters.
                String free = name;
                for (int number = 2; byName.containsKey(free); number++) {
                    free = name + "[" + number + "]";
                }
                byName.put(free, node);
            }
        }
        Set<String> shortNames = new HashSet<>();
        boolean needsPackages = false;
        for (String name : byName.keySet()) {
            needsPackages |= !shortNames.add(withoutPackage(name));
        }
        List<String> entries = new ArrayList<>();
        for (Map.Entry<String, TestIdentifier> entry : byName.entrySet()) {
            String name = needsPackages ? entry.getKey().replace('/', '.') : withoutPackage(entry.getKey());
            TestIdentifier node = entry.getValue();
            entries.add("{\"id\":" + quoted(node.getUniqueId()) + ",\"name\":" + quoted(name)
                    + ",\"weight\":" + weightOf(node) + "}");
        }
        return String.join(",", entries);
    }

    private static boolean isVintage(TestIdentifier node) {
        return node.getUniqueId().startsWith("[engine:junit-vintage]");
    }

    private static boolean isRunBySuite(TestIdentifier node) {
        Object source = node.getSource().orElse(null);
        return isVintage(node) && source instanceof MethodSource
                && !node.getUniqueId().contains("[runner:" + ((MethodSource) source).getClassName() + "]");
    }

    private Optional<TestIdentifier> parentOf(TestIdentifier node) {
        return plan.getParent(node);
    }

    private static String withoutPackage(String name) {
        return name.substring(name.indexOf('/') + 1);
    }

    /** A name like {@code package/Class.method[2]}, where the number is that of an invocation. */
    private String nameOf(TestIdentifier node) {
        String id = node.getUniqueId();
        String last = id.substring(id.lastIndexOf("/[") + 1);
        if (last.matches("\\[[a-z-]+:#\\d+\\]") && parentOf(node).isPresent()) {
            return nameOf(parentOf(node).get()) + "[" + last.substring(last.indexOf('#') + 1);
        }
        Object source = node.getSource().orElse(null);
        String owner = "";
        String member = node.getDisplayName();
        if (source instanceof MethodSource) {
            owner = ((MethodSource) source).getClassName();
            // JUnit 4 shows a case as its method, followed by the name of its parameters.
            member = isVintage(node) ? member : ((MethodSource) source).getMethodName();
        } else if (source instanceof ClassSource) {
            owner = ((ClassSource) source).getClassName();
            member = node.isTest() ? member : "*";
        }
        int dot = owner.lastIndexOf('.');
        return owner.substring(0, Math.max(dot, 0)) + "/" + owner.substring(dot + 1).replace('$', '.') + "." + member;
    }

    /** The points in an annotation {@code GradedTest}, which Gradescope's libraries have, or null. */
    private static Double weightOf(TestIdentifier node) {
        Object source = node.getSource().orElse(null);
        try {
            Method method = source instanceof MethodSource ? ((MethodSource) source).getJavaMethod() : null;
            for (Annotation annotation : method == null ? new Annotation[0] : method.getAnnotations()) {
                for (Method field : annotation.annotationType().getDeclaredMethods()) {
                    if (annotation.annotationType().getSimpleName().equals("GradedTest")
                            && field.getName().matches("max_score|points")) {
                        field.setAccessible(true);
                        return ((Number) field.invoke(annotation)).doubleValue();
                    }
                }
            }
        } catch (ReflectiveOperationException | RuntimeException unreadable) {
            // A runner of its own may name a method that does not exist, and that has no annotation.
        }
        return null;
    }

    private static String quoted(String text) {
        StringBuilder json = new StringBuilder("\"");
        for (char character : text.toCharArray()) {
            boolean isSpecial = character < ' ' || character == '"' || character == '\\';
            json.append(isSpecial ? String.format("\\u%04x", (int) character) : String.valueOf(character));
        }
        return json.append('"').toString();
    }
}
