import java.io.BufferedOutputStream;
import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.jena.query.Dataset;
import org.apache.jena.query.QueryExecution;
import org.apache.jena.query.QueryExecutionFactory;
import org.apache.jena.query.ReadWrite;
import org.apache.jena.query.ResultSetFormatter;
import org.apache.jena.tdb2.TDB2Factory;

/**
 * Times SELECT queries on the TDB2 database that its argument names, all in one JVM.
 * Prints a line when it is ready. Each line of input is a query's file, "csv" or "tsv", and a file for the answer,
 * with tabs between. The reply is the seconds taken to parse, run and write.
 */
public final class JenaSession {
    private static double timeQuery(Dataset dataset, String text, String format, OutputStream out) throws IOException {
        long start = System.nanoTime();
        dataset.begin(ReadWrite.READ);
        try (QueryExecution execution = QueryExecutionFactory.create(text, dataset)) {
            if (format.equals("csv")) {
                ResultSetFormatter.outputAsCSV(out, execution.execSelect());
            } else {
                ResultSetFormatter.outputAsTSV(out, execution.execSelect());
            }
            out.flush();
        } finally {
            dataset.end();
        }
        return (System.nanoTime() - start) / 1e9;
    }

    public static void main(String[] arguments) throws IOException {
        Dataset dataset = TDB2Factory.connectDataset(arguments[0]);
        System.out.println("ready");
        BufferedReader requests = new BufferedReader(new InputStreamReader(System.in));
        for (String request = requests.readLine(); request != null; request = requests.readLine()) {
            String[] fields = request.split("\t");
            double seconds;
            try (OutputStream out = new BufferedOutputStream(new FileOutputStream(fields[2]), 1 << 16)) {
                seconds = timeQuery(dataset, Files.readString(Path.of(fields[0])), fields[1], out);
            }
            System.out.println(seconds);
        }
    }
}
